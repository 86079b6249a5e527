import { viewOf } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import { readings } from '../../fields/decoder.ts'
import { encodeValue } from '../../fields/encoder.ts'
import { notesOf } from '../../fields/notes.ts'
import { valueAt } from '../../fields/objects.ts'
import { fieldPaths } from '../../fields/paths.ts'
import type { JsonObject } from '../../protocol/json.ts'
import type { Referrers } from '../../protocol/replies.ts'
import type { Call } from '../call.ts'
import { unlessRefused } from '../permit.ts'
import { linkTo, toItem } from '../serialize.ts'
import { documentsOf } from '../store.ts'
import { findReadable } from './document.ts'
import { planRead, viewsFor } from './plan.ts'

const MOST_COUNTED = 1000
const SAMPLE_SIZE = 5

/** What refers to a document, among the collections and fields that the caller may see. */
export async function referrersOf(call: Call, target: Collection, key: string): Promise<Referrers[]> {
  const { plan, snapshot } = await findReadable(call, target, key)
  const [view = plan.view] = await viewsFor(call, plan, [snapshot.document])
  const item = toItem(target, view, snapshot.document)
  const found = [...call.runtime.collections.values()].map((collection) => {
    const conditions = fieldPaths(viewOf(call.runtime, call.caller, collection).shape).flatMap(
      ({ path, field, shape, inList }) => {
        if (
          shape.kind !== 'reference' ||
          !shape.to.includes(target.name) ||
          field.secret ||
          notesOf(field).lookup
        )
          return []
        const wire = valueAt(item, (shape.foreignField ?? '_id').split('.'))
        const [value] = wire === undefined || wire === null ? [] : readings(wire, shape)
        if (value === undefined) return []
        return [
          {
            [path]: encodeValue(value, shape),
            ...(shape.chosenBy && !inList && { [shape.chosenBy]: target.key }),
          },
        ]
      },
    )
    const [only, another] = conditions
    return only && referrersIn(call, collection, another ? { $or: conditions } : only)
  })
  return (await Promise.all(found)).flatMap((referrers) => (referrers?.count ? [referrers] : []))
}

async function referrersIn(
  call: Call,
  collection: Collection,
  where: JsonObject,
): Promise<Referrers | undefined> {
  const plan = await planRead(call, collection, { where }).catch(unlessRefused)
  if (!plan) return undefined
  const documents = documentsOf(call.runtime.store, collection)
  const options = { maxTimeMS: call.runtime.limits.queryMs, bsonRegExp: true }
  const sample = await documents.find(plan.filter, { ...options, limit: SAMPLE_SIZE }).toArray()
  const count =
    sample.length < SAMPLE_SIZE
      ? sample.length
      : await documents.countDocuments(plan.filter, { ...options, limit: MOST_COUNTED })
  const views = await viewsFor(call, plan, sample)
  const links = sample.map((stored, index) => linkTo(collection, views[index] ?? plan.view, stored))
  return { collection: collection.name, where, count, sample: links }
}
