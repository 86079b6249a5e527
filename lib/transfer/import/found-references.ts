import type { Call } from '../../engine/call.ts'
import { matchingOf } from '../../engine/read/joins/matching.ts'
import { readOptions } from '../../engine/read/options.ts'
import { planRead, viewsFor } from '../../engine/read/plan.ts'
import { batchesOf, batchOptions } from '../../engine/read/streaming/batches.ts'
import { slicesOf } from '../../engine/read/streaming/slices.ts'
import { parseWithinLimits } from '../../engine/read/streaming/weight.ts'
import { distinct } from '../../engine/read/targets.ts'
import { toItem } from '../../engine/serialize.ts'
import { documentsOf } from '../../engine/store.ts'
import { identityOf } from '../../fields/bson/stored.ts'
import { CellFault, excerptOf } from '../../fields/cells/cell.ts'
import { possibleValues } from '../../fields/decoder.ts'
import { encodeValue } from '../../fields/encoder.ts'
import { valueAt } from '../../fields/objects.ts'
import { yieldIfBusy } from '../../fields/yield-if-busy.ts'
import type { Json } from '../../protocol/json.ts'
import { collationKeyFor } from './collation-key.ts'
import type { Finding } from './column-matcher.ts'
import { rowKeyOf } from './row-keys.ts'

/** What a column such as `customer.email` means in one batch of rows. Pointers are the reference's wire values. */
export interface FoundReferences {
  finding: Finding
  /** What an export has in the column for a document with this pointer, or list of them. */
  heldBy(pointers: Json | undefined): Json | undefined
  /** Keeps those of the `present` pointers that fit. Throws a `CellFault` for a value that none or several hold. */
  pointerFor(sought: Json, present: Json | undefined): Json
}

/** One query reads the rows' `present` targets, and enough documents with each `sought` value to tell one from several. */
export async function findReferences(
  call: Call,
  finding: Finding,
  sought: Json[],
  present: unknown[],
): Promise<FoundReferences> {
  const { collection, by, pointer } = finding
  const { foreignField = '_id' } = pointer
  const spell = collationKeyFor(collection.collation ?? collection.storage.collation)
  const spelled = (value: unknown): string => identityOf(typeof value === 'string' ? spell(value) : value)
  const valuesOf = (wire: Json): unknown[] =>
    wire === null ? [] : (rowKeyOf(collection, by, wire)?.values ?? [])
  const values = distinct(sought.flatMap(valuesOf))
  const ids = distinct(present.flatMap((wire) => (wire === null ? [] : possibleValues(wire, pointer))))

  const plan = await planRead(call, collection, {
    uses: [by.path, foreignField].filter((path) => path !== '_id'),
  })
  const key = `$${foreignField}`
  const group = { value: `$${by.path}`, present: { $cond: [{ $in: [key, { $literal: ids }] }, key, null] } }
  const matching = await matchingOf(call, plan)
  const pipeline = [
    ...matching.stages({ $or: [{ [by.path]: { $in: values } }, { [foreignField]: { $in: ids } }] }),
    ...matching.cleanUp,
    { $group: { _id: group, some: { $firstN: { input: '$$ROOT', n: 2 } } } },
    { $unwind: '$some' },
    { $replaceWith: '$some' },
  ]
  const cursor = documentsOf(call.runtime.store, collection).aggregate(pipeline, {
    ...readOptions(call, collection),
    ...batchOptions,
  })
  const held = new Map<string, Json | undefined>()
  const holders = new Map<string, Json[]>()
  for await (const batch of batchesOf(cursor)) {
    for (const slice of slicesOf(batch)) {
      await yieldIfBusy()
      const documents = slice.documents.map((bytes) => parseWithinLimits(call, bytes))
      const views = await viewsFor(call, plan, documents)
      for (const [place, stored] of documents.entries()) {
        const id = encodeValue(valueAt(stored, foreignField.split('.')) ?? null, pointer)
        const item = toItem(collection, views[place] ?? plan.view, stored)
        held.set(identityOf(id), valueAt(item, by.keys) as Json | undefined)
        const identity = spelled(valueAt(stored, by.keys))
        holders.set(identity, [...(holders.get(identity) ?? []).slice(0, 1), id])
      }
    }
  }

  const heldBy = (id: Json | undefined): Json | undefined =>
    Array.isArray(id)
      ? id.map((one) => heldBy(one) ?? null)
      : id === undefined || id === null
        ? undefined
        : held.get(identityOf(id))

  function only(wire: Json, subject = ''): Json {
    const [id, another] = valuesOf(wire).flatMap((value) => holders.get(spelled(value)) ?? [])
    const field = `${subject}is the ${by.path} of`
    if (id === undefined) throw new CellFault(`${field} no document in ${collection.pluralTitle}`)
    if (another !== undefined)
      throw new CellFault(`${field} more than one document in ${collection.pluralTitle}`)
    if (id === null) throw new CellFault(`${field} a document that has no ${foreignField}`)
    return id
  }

  function pointerFor(wire: Json, before: Json | undefined): Json {
    if (finding.reference.shape.kind !== 'array') return only(wire)
    const unused = new Map<string, Json[]>()
    for (const id of [before ?? []].flat().reverse()) {
      const identity = identityOf(heldBy(id) ?? null)
      if (!unused.get(identity)?.push(id)) unused.set(identity, [id])
    }
    return [wire].flat().map((one) => {
      const text = excerptOf(typeof one === 'string' ? one : JSON.stringify(one))
      return unused.get(identityOf(one))?.pop() ?? only(one, `holds "${text}", which `)
    })
  }

  return { finding, heldBy, pointerFor }
}
