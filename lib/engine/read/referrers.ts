import { viewOf } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import { possibleValues } from '../../fields/decoder.ts'
import { encodeValue } from '../../fields/encoder.ts'
import { notesOf } from '../../fields/notes.ts'
import { valueAt } from '../../fields/objects.ts'
import { fieldPaths } from '../../fields/paths.ts'
import type { JsonObject } from '../../protocol/json.ts'
import type { DocumentLink, Referrers, ReferringPath } from '../../protocol/replies.ts'
import type { Call } from '../call.ts'
import { unlessRefused } from '../permit.ts'
import { toItem } from '../serialize.ts'
import { countMatching } from './count.ts'
import { findReadable } from './document.ts'
import { planRead, viewsFor } from './plan.ts'
import { withReadSlot } from './streaming/slices.ts'
import { targetsMatching } from './targets.ts'
import { parseWithinLimits } from './streaming/weight.ts'

const MOST_COUNTED = 1000
const SAMPLE_SIZE = 5

/** What refers to a document, among the collections and fields that the caller may see. */
export async function referrersOf(call: Call, target: Collection, key: string): Promise<Referrers[]> {
  const found = await Promise.all(
    (await pathsTo(call, target, key)).map(([collection, paths]) => {
      const conditions = paths.map(({ where }) => where)
      const [only, another] = conditions
      return only && referrersIn(call, collection, another ? { $or: conditions } : only)
    }),
  )
  return found.flatMap((referrers) => (referrers?.count ? [referrers] : []))
}

/** Each field by which a document may be referred to, and that the caller may list by. No referrer is read. */
export async function referringPathsOf(
  call: Call,
  target: Collection,
  key: string,
): Promise<ReferringPath[]> {
  const listable = (await pathsTo(call, target, key)).flatMap(([collection, paths]) =>
    paths.map((path) => planRead(call, collection, { where: path.where }).then(() => path, unlessRefused)),
  )
  return (await Promise.all(listable)).filter((path) => path !== undefined)
}

async function pathsTo(
  call: Call,
  target: Collection,
  key: string,
): Promise<[Collection, ReferringPath[]][]> {
  const { plan, bytes } = await findReadable(call, target, key)
  return withReadSlot(bytes, async () => {
    const stored = parseWithinLimits(call, bytes)
    const [view = plan.view] = await viewsFor(call, plan, [stored])
    const item = toItem(target, view, stored)
    return [...call.runtime.collections.values()].map((collection) => [
      collection,
      pathsIn(call, collection, target, item),
    ])
  })
}

function pathsIn(call: Call, collection: Collection, target: Collection, item: JsonObject): ReferringPath[] {
  return fieldPaths(viewOf(call.runtime, call.caller, collection).shape).flatMap(
    ({ path, field, shape, inList }) => {
      if (
        shape.kind !== 'reference' ||
        !shape.to.includes(target.name) ||
        field.secret ||
        notesOf(field).lookup
      )
        return []
      const wire = valueAt(item, (shape.foreignField ?? '_id').split('.'))
      const [value] = wire === undefined || wire === null ? [] : possibleValues(wire, shape)
      if (value === undefined) return []
      const where = {
        [path]: encodeValue(value, shape),
        ...(shape.chosenBy && !inList && { [shape.chosenBy]: target.key }),
      }
      return [{ collection: collection.name, path, where }]
    },
  )
}

async function referrersIn(
  call: Call,
  collection: Collection,
  where: JsonObject,
): Promise<Referrers | undefined> {
  const plan = await planRead(call, collection, { where }).catch(unlessRefused)
  if (!plan) return undefined
  const sample: DocumentLink[] = []
  for await (const { link } of targetsMatching(call, plan, {}, { limit: SAMPLE_SIZE })) sample.push(link)
  const count = sample.length < SAMPLE_SIZE ? sample.length : await countMatching(call, plan, MOST_COUNTED)
  return { collection: collection.name, where, count, sample }
}
