import { applyEdits, editsBetween, isAddressable, type Edit } from '../../../fields/patches/edits.ts'
import { yieldIfBusy } from '../../../fields/yield-if-busy.ts'
import { isContainer, joined, own, valueAt, type Members } from '../../../fields/objects.ts'
import { resolvePath } from '../../../fields/paths.ts'
import { invalid, isWithin, mergeIssues, Refusal, type Issue } from '../../../errors.ts'
import { constraintIssues } from '../../../fields/shape-issues.ts'
import { numberLike, numberOf, sameValue, type StoredDocument } from '../../../fields/bson/stored.ts'
import type { Save } from '../../collection.ts'
import { refuseNewIssues } from '../../new-issues.ts'
import { applyCreate, applyEdit } from './apply.ts'
import { confirmedBy } from '../describe/write-notes.ts'
import { editsOfRevert, keepingSealed, refuseUnloadable } from './sealed-values.ts'
import { refuseInvalidDates, withoutUntracked } from './tracked-changes.ts'
import { fromModelValue, toModelValue } from '../bson-values.ts'
import { forgetInvalidPaths, ownerOf, pathsIn } from '../internals/documents.ts'
import { interceptSave } from '../internals/interceptions.ts'
import { passesValidators, validateWithHooks } from '../internals/validators.ts'
import { invalidateLostItems } from './lost-items.ts'
import { overlay, type Stages } from './overlay.ts'
import { issuesOf, modelProblems } from '../validation.ts'
import { hydrate, stateOf } from '../values.ts'
import { opened, type LoadedModel } from '../opened.ts'
import type { LiveDocument } from '../internals/types.ts'

export interface DescribedModel extends LoadedModel {
  /** Paths with `select: false`. */
  deselected: string[]
}

const COUNTLESS_FAULTS = 1000

/** One write, made on a Mongoose document. */
export class Draft {
  readonly document: LiveDocument
  /** What the caller changed. */
  readonly edits: Edit[]
  /** The caller gave a value to a virtual's setter. */
  readonly setsVirtual: boolean = false
  /** The edits of a revert that are stored as they are. */
  private readonly exactEdits: Edit[] = []
  private readonly described: DescribedModel
  private readonly write: Save
  private stages: Omit<Stages, 'saved'>
  /** `stages.stored` as the init hooks have left it, which is what `save()` starts from. */
  private start: StoredDocument | undefined

  constructor(described: DescribedModel, write: Save) {
    const { model, shape, deselected } = described
    const { stored, shown = stored, intended, style } = write
    this.described = described
    this.write = write
    this.edits = stored ? editsBetween(shown, intended, isAddressable) : []
    // A deselected path is loaded only to be set, so that no hook takes a stored hash for a new password.
    const unloadedFor = (edits: Edit[]): string[] =>
      deselected.filter((path) => !edits.some((edit) => isWithin(edit.path.join('.'), path)))
    if (style === 'revert') {
      const { exact: exactEdits, resealed } = editsOfRevert(described, write)
      const unloaded = unloadedFor(resealed)
      this.exactEdits = exactEdits
      const exact = stored && described.hasInitHooks ? applyEdits(stored, this.exactEdits) : intended
      const from = (this.start = opened(described, exact, unloaded))
      const to = applyEdits(from, resealed)
      this.document = hydrate(model, shape, exact, unloaded)
      // A document that comes back is not new, so no hook does again what it did for a new one.
      if (!stored) this.document.markModified('_id')
      this.stages = { stored: exact, shown: from, intended: to, loaded: stateOf(this.document) }
      applyEdit(model, this.document, { from, to, shape }, undefined)
      for (const path of this.edits.map((edit) => edit.path.join('.')))
        if (path && !this.isSecret(path)) this.document.markModified(path)
    } else if (stored) {
      const unloaded = unloadedFor(this.edits)
      this.start = opened(described, stored, unloaded)
      this.document = hydrate(model, shape, stored, unloaded)
      this.stages = { stored, shown, intended, loaded: stateOf(this.document) }
      // Mongoose remembers what it could not cast by position, and would hold it against the item that moves there.
      forgetInvalidPaths(this.document)
      this.setsVirtual = applyEdit(model, this.document, { from: shown, to: intended, shape }, write.origins)
    } else {
      this.document = applyCreate(model, intended, shape)
      this.stages = { stored, shown, intended, loaded: undefined }
    }
    if (style !== 'revert') invalidateLostItems(this.document, shape, shown, intended)
  }

  /** The document to store, as things stand. */
  result(saved: StoredDocument = stateOf(this.document)): StoredDocument {
    const { start, stages, write } = this
    const result = this.laidOver(start ?? stages.stored, saved)
    if (!write.dryRun) return result
    // No save hook seals anything in a dry run, and an untouched secret would seem to have changed.
    const secrets = this.openings().filter(
      ({ path, to }) => this.isSecret(path.join('.')) && sameValue(valueAt(result, path), to),
    )
    return applyEdits(
      result,
      secrets.map(({ path, from }) => ({ path, to: from })),
    )
  }

  /** An update query changes the document as it is stored, whatever an init hook would make of it. */
  resultOfUpdate(): StoredDocument {
    return this.laidOver(this.stages.stored, stateOf(this.document))
  }

  changesNothing(): boolean {
    const { start, write } = this
    return write.style !== 'revert' && sameValue(this.laidOver(start, stateOf(this.document)), start)
  }

  private laidOver(base: unknown, saved: StoredDocument): StoredDocument {
    const { style, stored, intended, origins, keepsForm } = this.write
    if (style === 'revert' && !stored) return intended
    const { model, shape } = this.described
    const keepsEmpty = !base && !keepsForm && this.document.schema.options.minimize === false
    const asHeld = (value: unknown): unknown => fromModelValue(model, toModelValue(model, value))
    const result = overlay({ ...this.stages, stored: base, saved }, shape, {
      origins,
      keepsForm,
      keepsEmpty,
      asHeld,
    })
    return applyEdits(result as StoredDocument, this.exactEdits)
  }

  /** Runs the validate hooks and the validators, once. */
  async validate(): Promise<void> {
    const { write } = this
    // An init hook that sets a value marks it, and a save hook may seal only what is marked.
    for (const { path } of this.openings()) this.document.markModified(path.join('.'))
    await yieldIfBusy()
    this.refuseCountlessFaults()
    await yieldIfBusy()
    const failure = await validateWithHooks(this.document).catch((error) => {
      throw write.issues.length > 0 ? invalid(write.issues) : error
    })
    await yieldIfBusy()
    const faults = issuesOf(failure)
    const unconfirmed = faults.filter(({ path }) => this.confirmationAt(path) === 'due')
    const found = faults.filter(({ path }) => this.confirmationAt(path) !== 'spared')
    if (found.length === 0 && write.issues.length === 0) return
    const { model, shape } = this.described
    const known = new Map<StoredDocument, Issue[]>()
    for (const earlier of [write.stored, write.precedent].filter((version) => version !== undefined)) {
      const document = hydrate(model, shape, earlier)
      await yieldIfBusy()
      const passed = await Promise.all(found.map(({ path }) => passesValidators(document, path.split('.'))))
      await yieldIfBusy()
      known.set(earlier, [
        ...modelProblems(document, earlier, shape),
        ...found.filter((_, place) => !passed[place]),
      ])
    }
    await yieldIfBusy()
    const issues = mergeIssues(write.issues, unconfirmed)
    refuseNewIssues({ ...write, issues }, this.result(), found, (earlier) => known.get(earlier) ?? [])
  }

  /** In an edit, a confirmation is due with the value that it repeats, and may be left out otherwise. */
  private confirmationAt(path: string): 'due' | 'spared' | undefined {
    const { stored, shown = stored, intended, style } = this.write
    const repeated = stored && confirmedBy(this.described.shape, intended, path)?.split('.')
    if (!repeated) return undefined
    const { owner, rest } = ownerOf(this.document, repeated)
    // A subdocument that has only moved in its list differs from the one that was in its place.
    const isMoved = owner !== this.document && !(rest in pathsIn(owner, 'modify'))
    if (style !== 'revert' && !isMoved && !sameValue(valueAt(shown, repeated), valueAt(intended, repeated)))
      return 'due'
    return this.document.get(path) === undefined ? 'spared' : undefined
  }

  /** Runs `work`, with each `save()` of the document stored by the engine instead of by Mongoose. */
  async withSavesCommitted(work: () => unknown): Promise<void> {
    const { document } = this
    const stop = interceptSave(document, {
      insertOne: async (inserted) => {
        await yieldIfBusy()
        refuseInvalidDates(inserted)
        // What Mongoose would insert lacks the empty objects.
        const saved = this.write.keepsForm
          ? stateOf(document)
          : (fromModelValue(document.constructor, inserted) as StoredDocument)
        await this.commit(this.result(saved))
        return { acknowledged: true, insertedId: inserted._id }
      },
      updateOne: async (_where, update) => {
        await yieldIfBusy()
        await this.requireMatch(document.$where ?? {})
        refuseInvalidDates(update)
        await this.commit(this.withVersion(this.resultOfSave(update), update))
        return { acknowledged: true, matchedCount: 1, modifiedCount: 1 }
      },
    })
    try {
      await work()
    } finally {
      stop()
    }
  }

  async commit(result: StoredDocument): Promise<void> {
    await yieldIfBusy()
    if (!this.write.dryRun) refuseUnloadable(this.described, result)
    await this.write.commit(result)
    if (this.write.isPrepared) return
    // A hook or a method may save again.
    this.stages = { stored: result, shown: result, intended: result, loaded: stateOf(this.document) }
    this.start = undefined
  }

  private resultOfSave(update: Members): StoredDocument {
    const openings = this.openings()
    const saved = withoutUntracked(this.stages.loaded, stateOf(this.document), update, openings)
    return keepingSealed(this.described, this.result(saved), openings)
  }

  /** What the init hooks have changed. */
  private openings(): Edit[] {
    return this.start ? editsBetween(this.stages.stored, this.start, isAddressable) : []
  }

  /** Honours the conditions that a hook adds to a write's filter. */
  async requireMatch({ _id, ...conditions }: Members): Promise<void> {
    const { stored, style } = this.write
    if (!stored || style === 'revert' || Object.keys(conditions).length === 0) return
    const model = this.document.constructor
    const filter: Members = { ...conditions, _id: _id ?? toModelValue(model, stored._id) }
    if (await model.collection.findOne(filter, { projection: { _id: 1 } })) return
    throw new Refusal('rejected', "The model's own rules do not allow this change to this document.")
  }

  /** Mongoose makes an error with a stack for each fault that it finds, so many thousands would hold the process up. */
  private refuseCountlessFaults(): void {
    const { intended, stored, issues, style } = this.write
    const { shape } = this.described
    // Only a list or a map can hold so many.
    if (style === 'revert' || !Object.values(intended).some(isContainer)) return
    const found = constraintIssues(intended, shape)
    if (found.length <= COUNTLESS_FAULTS) return
    if (found.length - constraintIssues(stored ?? {}, shape).length > COUNTLESS_FAULTS)
      throw invalid(mergeIssues(issues, found))
  }

  /** Mongoose counts the version up in the update, not on the document. */
  private withVersion(result: StoredDocument, update: Members): StoredDocument {
    const key = String(this.document.schema.options.versionKey)
    if (own(update.$inc, key) === undefined) return result
    const version = own(this.stages.stored, key)
    return joined(result, { [key]: numberLike((numberOf(version) ?? 0) + 1, version) })
  }

  private isSecret(path: string): boolean {
    return resolvePath(this.described.shape, path, false) === 'secret'
  }
}
