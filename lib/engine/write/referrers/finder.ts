import type { Collection } from '../../../collections/collection.ts'
import { documentOf } from '../../../fields/bson/bson-reader.ts'
import { identityOf, type StoredDocument } from '../../../fields/bson/stored.ts'
import { possibleValues } from '../../../fields/decoder.ts'
import { notesOf } from '../../../fields/notes.ts'
import { objectFrom, own } from '../../../fields/objects.ts'
import { yieldIfBusy } from '../../../fields/yield-if-busy.ts'
import { allOf, isUnconditional, withIds, type Condition } from '../../../query/conditions.ts'
import type { Call } from '../../call.ts'
import { unlessRefused } from '../../permit.ts'
import { planRead } from '../../read/plan.ts'
import { findBatches } from '../../read/streaming/batches.ts'
import { longReadMs } from '../../read/streaming/stream.ts'
import { heldBy, linksTo, namesOf, valuesAt, type Link } from './links.ts'

/** Stored values, by their identities. */
export type Values = Map<string, unknown>

const topKeyOf = (path: string): string => path.split('.')[0] ?? ''

function keysReferredBy(call: Call, collection: Collection): string[] {
  return ['_id', ...linksTo(call, collection).map(({ shape }) => topKeyOf(shape.foreignField ?? '_id'))]
}

/** No more of a document than others can refer to it by. */
export function stubOf(call: Call, collection: Collection, stored: StoredDocument): StoredDocument {
  return objectFrom(new Set(keysReferredBy(call, collection)), (key) => own(stored, key))
}

export function valuesMeaning(link: Link, targets: StoredDocument[]): Values {
  const values = targets.flatMap((target) => [
    ...valuesAt(target, (link.shape.foreignField ?? '_id').split('.')),
    ...namesOf(link, target).flatMap((name) => possibleValues(name, link.shape)),
  ])
  // Empty text is no key: a referrer that holds it refers to nothing.
  return new Map(values.filter((value) => value !== '').map((value) => [identityOf(value), value]))
}

/** Finds referrers, whoever may see them, and tells which the caller may. */
export class ReferrerFinder {
  private readonly call: Call
  private readonly readable = new Map<string, Promise<Condition | undefined>>()

  constructor(call: Call) {
    this.call = call
  }

  /** The referrers that the caller may see by this link. Undefined if there can be none. */
  async visibleBy({ from, path, to, shape: { foreignField } }: Link): Promise<Condition | undefined> {
    if (foreignField && !(await this.rowsShowing(to, foreignField))) return undefined
    return this.rowsShowing(from, path)
  }

  /** The values that mean these documents, and no other that stays. */
  async valuesLostWith(
    link: Link,
    targets: StoredDocument[],
    isGoing: (id: unknown) => boolean,
  ): Promise<Values> {
    const values = valuesMeaning(link, targets)
    const { foreignField } = link.shape
    const rows = foreignField && values.size > 0 && (await this.rowsShowing(link.to, foreignField))
    if (!rows) return values
    const filter = allOf([{ [foreignField]: { $in: [...values.values()] } }, rows])
    for await (const twins of this.find(link.to, filter, [topKeyOf(foreignField)])) {
      const staying = twins.filter(({ _id }) => !isGoing(_id))
      for (const identity of valuesMeaning(link, staying).keys()) values.delete(identity)
    }
    return values
  }

  /** The stubs of the documents that hold one of these values. One that is marked as deleted refers to nothing. */
  async *referrers(link: Link, values: Values, among?: Condition): AsyncGenerator<StoredDocument[]> {
    if (values.size === 0) return
    const { call } = this
    const { from, path, shape } = link
    const filter = allOf([{ [path]: { $in: [...values.values()] } }, from.softDelete?.living, among])
    const tag = 'discriminator' in from.shape ? from.shape.discriminator : undefined
    // Any field may take part in choosing the target.
    const keys = notesOf(shape).targetOf
      ? undefined
      : [topKeyOf(path), tag ?? '_id', ...keysReferredBy(call, from)]
    for await (const found of this.find(from, filter, keys)) {
      const stubs = found
        .filter((stored) => this.holdsAny(link, values, stored))
        .map((stored) => stubOf(call, from, stored))
      if (stubs.length > 0) yield stubs
    }
  }

  holdsAny(link: Link, values: Values, stored: StoredDocument): boolean {
    return heldBy(this.call, link, stored).some(({ value }) => values.has(identityOf(value)))
  }

  async meeting(
    collection: Collection,
    stubs: StoredDocument[],
    condition: Condition,
  ): Promise<StoredDocument[]> {
    if (isUnconditional(condition) || stubs.length === 0) return stubs
    const met = new Set<string>()
    const filter = allOf([withIds(stubs.map(({ _id }) => _id)), condition])
    for await (const found of this.find(collection, filter, ['_id']))
      for (const { _id } of found) met.add(identityOf(_id))
    return stubs.filter(({ _id }) => met.has(identityOf(_id)))
  }

  private rowsShowing(collection: Collection, path: string): Promise<Condition | undefined> {
    const key = `${collection.name}\0${path}`
    const rows =
      this.readable.get(key) ??
      planRead(this.call, collection, { uses: [path] }).then(({ filter }) => filter, unlessRefused)
    this.readable.set(key, rows)
    return rows
  }

  private async *find(
    collection: Collection,
    filter: Condition,
    keys?: string[],
  ): AsyncGenerator<StoredDocument[]> {
    const projection = keys && objectFrom(new Set(keys), () => 1)
    const options = {
      projection,
      maxTimeMS: longReadMs(this.call.runtime),
      readPreference: 'primary',
    } as const
    for await (const batch of findBatches(this.call, collection, filter, options)) {
      await yieldIfBusy()
      yield batch.map((bytes) => documentOf(bytes))
    }
  }
}
