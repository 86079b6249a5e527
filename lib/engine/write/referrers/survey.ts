import { rowFilterOfAny } from '../../../access/rows.ts'
import type { Collection } from '../../../collections/collection.ts'
import { Refusal } from '../../../errors.ts'
import { identityOf, type StoredDocument } from '../../../fields/bson/stored.ts'
import { whyNotUnset } from '../../../fields/reference-paths.ts'
import type { DeleteEffect, ReferrerChoice } from '../../../protocol/deletion.ts'
import type { Call } from '../../call.ts'
import { permit } from '../../permit.ts'
import { addEffect, Blocked, restrictedBy } from './blocked.ts'
import { ReferrerFinder } from './finder.ts'
import { actionOn, linksTo, type Link } from './links.ts'

/** Each is held in memory by its id. */
export const MOST_REFERRERS = 250_000
const PAGE_DOCUMENTS = 500

/** Some documents of one collection, as stubs. */
export interface Page {
  collection: Collection
  stubs: StoredDocument[]
}

interface Found {
  stubs: StoredDocument[]
  stillRefers(stored: StoredDocument): boolean
}

export interface Question extends ReferrerChoice {
  /** References that stay as they are get counted too. */
  countsKept?: boolean
  /** Those referrers of the same collection that the batch would delete anyway. They go first, whatever their rule. */
  goingToo?(stubs: StoredDocument[], action: DeleteEffect['action']): Promise<StoredDocument[]>
  /** The referrers that an undo takes back by their bytes, by their identities, and whether that removes them. */
  takenBack?(page: Page): Promise<Map<string, 'edited' | 'removed'>>
}

/** What deleting some documents would do to those that refer to them. It writes nothing. */
export class Survey {
  /** What a cascade deletes, the nearest first. */
  readonly doomed: (Page & Pick<Found, 'stillRefers'>)[] = []
  /** The ids of what is edited, by their identities. */
  readonly edited = new Map<Collection, Map<string, unknown>>()
  /** The identities of the values that those edits take out. */
  readonly lost = new Map<Link, Set<string>>()
  /** Only of what the caller may see. */
  readonly effects: DeleteEffect[] = []
  /** Those, and what an undo removes in a cascade's place. */
  readonly reached: Page[] = []
  /** How many of the doomed their batch would have deleted anyway. */
  takenAlong = 0
  private readonly call: Call
  private readonly collection: Collection
  private readonly question: Question
  private readonly finder: ReferrerFinder
  private readonly going = new Set<string>()
  private readonly counted = new Set<string>()
  private size = 0
  private obstacle: Refusal | undefined
  private hasUnseen = false
  private knowsAllGoing = false

  private constructor(call: Call, collection: Collection, question: Question) {
    this.call = call
    this.collection = collection
    this.question = question
    this.finder = new ReferrerFinder(call)
  }

  /** `gone` is what an earlier survey doomed, to which something may have come to refer since. */
  static async of(
    call: Call,
    { collection, stubs }: Page,
    question: Question,
    gone: Page[] = [],
  ): Promise<Survey> {
    const survey = new Survey(call, collection, question)
    const pages = [...gone]
    for (const { _id } of stubs) survey.going.add(keyIn(collection, _id))
    for (let first = 0; first < stubs.length; first += PAGE_DOCUMENTS)
      pages.push({ collection, stubs: stubs.slice(first, first + PAGE_DOCUMENTS) })
    for (const page of pages) await survey.cascadeFrom(page)
    // The loop meets the pages that it adds. All that goes must be known first, since it neither blocks nor needs an edit.
    for (const page of survey.reached) await survey.cascadeFrom(page)
    survey.knowsAllGoing = true
    for (const page of [...pages, ...survey.reached]) await survey.lookAtOthers(page)
    return survey
  }

  get hasWork(): boolean {
    return this.size > 0
  }

  /** What the caller can see comes first, so that the rest is told of only when nothing else explains a refusal. */
  refusal(): Refusal | undefined {
    const { call, effects, obstacle, hasUnseen } = this
    const unseen = 'Documents that you may not see refer to it, or to what would be deleted with it.'
    const reason = restrictedBy(call, effects)
    if (reason) return new Blocked('conflict', reason, effects)
    if (obstacle) return new Blocked(obstacle.code, obstacle.message, effects)
    return hasUnseen ? new Blocked('conflict', unseen, effects) : undefined
  }

  private reach(page: Page): void {
    for (const { _id } of page.stubs) this.going.add(keyIn(page.collection, _id))
    this.reached.push(page)
  }

  private async cascadeFrom(page: Page): Promise<void> {
    const { question } = this
    for (const link of linksTo(this.call, page.collection)) {
      const { from } = link
      const action = actionOn(link, question)
      const goingToo = from === this.collection ? question.goingToo : undefined
      if (action !== 'cascade' && (action === 'keep' || !goingToo)) continue
      for await (const { stubs: found, stillRefers } of this.visibleReferrers(link, page, action)) {
        const along = (await goingToo?.(found, action)) ?? []
        const stubs = action === 'cascade' ? found : along
        if (stubs.length === 0) continue
        this.reach({ collection: from, stubs })
        this.doomed.push({ collection: from, stubs, stillRefers })
        this.takenAlong += along.length
        this.count(link, 'cascade', stubs)
        await this.requireWritable(link, 'delete', stubs)
      }
    }
  }

  private async lookAtOthers(page: Page): Promise<void> {
    for (const link of linksTo(this.call, page.collection)) {
      const { from } = link
      const action = actionOn(link, this.question)
      if (action === 'cascade' || (action === 'keep' && !this.question.countsKept)) continue
      for await (const { stubs } of this.visibleReferrers(link, page, action)) {
        this.count(link, action, stubs)
        if (action === 'keep' || action === 'restrict') continue
        const ids = this.edited.get(from) ?? new Map<string, unknown>()
        this.edited.set(from, ids)
        for (const { _id } of stubs) ids.set(identityOf(_id), _id)
        await this.requireWritable(link, 'patch', stubs)
        const why = action === 'unset' ? whyNotUnset(link) : link.field.readOnly && 'cannot be edited'
        if (why)
          this.obstacle ??= new Refusal(
            'conflict',
            `${from.pluralTitle} refer to it by "${link.path}", which ${why}.`,
          )
      }
    }
  }

  /** Those that are not going anyway. It notes if there are others, which the caller may not see. */
  private async *visibleReferrers(
    link: Link,
    { stubs: targets }: Page,
    action: DeleteEffect['action'],
  ): AsyncGenerator<Found> {
    const { finder, going } = this
    const { from, to } = link
    const isKept = action === 'keep'
    if (isKept && !(await finder.visibleBy(link))) return
    const values = await finder.valuesLostWith(link, targets, (id) => going.has(keyIn(to, id)))
    if (action === 'unset' || action === 'move') {
      const lost = this.lost.get(link) ?? new Set()
      for (const identity of values.keys()) lost.add(identity)
      this.lost.set(link, lost)
    }
    const stillRefers = (stored: StoredDocument): boolean => finder.holdsAny(link, values, stored)
    for await (const found of finder.referrers(link, values, isKept ? await finder.visibleBy(link) : {})) {
      const staying = found.filter(({ _id }) => !going.has(keyIn(from, _id)))
      const takenBack = await this.question.takenBack?.({ collection: from, stubs: staying })
      const stubs = staying.filter(({ _id }) => !takenBack?.has(identityOf(_id)))
      const removed = staying.filter(({ _id }) => takenBack?.get(identityOf(_id)) === 'removed')
      if (action === 'cascade' && removed.length > 0) this.reach({ collection: from, stubs: removed })
      const rows = isKept ? {} : await finder.visibleBy(link)
      const visible = rows ? await finder.meeting(from, stubs, rows) : []
      if (visible.length < stubs.length && (action === 'cascade' || this.knowsAllGoing)) this.hasUnseen = true
      if (visible.length > 0) yield { stubs: visible, stillRefers }
    }
  }

  private count({ from, path, inList }: Link, action: DeleteEffect['action'], stubs: StoredDocument[]): void {
    let count = 0
    for (const { _id } of stubs) {
      // A list can refer to the documents of two pages.
      const key = inList && `${path}\0${keyIn(from, _id)}`
      if (key && this.counted.has(key)) continue
      if (key && this.counted.size < MOST_REFERRERS) this.counted.add(key)
      count++
    }
    addEffect(this.effects, { collection: from.name, path, action, count })
  }

  private async requireWritable(
    { from }: Link,
    ability: 'delete' | 'patch',
    stubs: StoredDocument[],
  ): Promise<void> {
    const { call } = this
    const most = Math.min(MOST_REFERRERS, call.runtime.limits.batchRows)
    if ((this.size += stubs.length) > most) {
      const message = `It would change more than ${most.toLocaleString('en')} other documents. Change or delete those in bulk first.`
      throw new Refusal('over_limit', message)
    }
    if (this.obstacle) return
    try {
      const rows = rowFilterOfAny(call, from, permit(call, from, ability))
      if ((await this.finder.meeting(from, stubs, rows)).length === stubs.length) return
      throw new Refusal(
        'forbidden',
        `Your role may not ${ability === 'patch' ? 'edit' : ability} all of them.`,
      )
    } catch (error) {
      if (!(error instanceof Refusal) || error.code === 'unavailable') throw error
      this.obstacle = new Refusal('forbidden', `${from.pluralTitle} depend on it. ${error.message}`)
    }
  }
}

/** For an edit that marks a document as deleted, which follows no rule and so must not be in need of one. */
export async function refuseIfReferred(
  call: Call,
  collection: Collection,
  stored: StoredDocument,
): Promise<void> {
  const survey = await Survey.of(call, { collection, stubs: [stored] }, {})
  const refusal = survey.refusal()
  if (refusal) throw refusal
  if (survey.hasWork)
    throw new Refusal('conflict', 'Other documents depend on it. Delete it, instead of setting its mark.')
}

function keyIn({ name }: Collection, id: unknown): string {
  return `${name}\0${identityOf(id)}`
}
