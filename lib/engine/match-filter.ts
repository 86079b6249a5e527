import type { CollationOptions } from 'mongodb'
import type { Grant } from '../access/view.ts'
import { rowFilterOf } from '../access/rows.ts'
import type { Collection } from '../collections/collection.ts'
import { objectFrom, own } from '../fields/objects.ts'
import type { StoredDocument } from '../fields/bson/stored.ts'
import { isUnconditional, type Condition } from '../query/conditions.ts'
import { mentionedPaths } from '../query/mentions.ts'
import type { Call } from './call.ts'
import { collationOf } from './storage.ts'

const PLACE = 'fieldbook_place'

/** Which of these documents, stored or not, meet a condition. MongoDB decides, as it would in a query. */
export async function matchesFilter(
  { runtime }: Call,
  documents: StoredDocument[],
  condition: Condition,
  collation?: CollationOptions,
): Promise<boolean[]> {
  if (isUnconditional(condition) || documents.length === 0) return documents.map(() => true)
  const needed = new Set(mentionedPaths(condition).map((path) => path.split('.')[0] ?? ''))
  const parts = documents.map((document, place) => ({
    ...objectFrom(needed, (key) => own(document, key)),
    [PLACE]: place,
  }))
  const pipeline = [{ $documents: { $literal: parts } }, { $match: condition }, { $project: { [PLACE]: 1 } }]
  const met = await runtime.store.teamDb
    .aggregate(pipeline, { maxTimeMS: runtime.limits.queryMs, collation })
    .toArray()
  const places = new Set(met.map((document) => document[PLACE]))
  return documents.map((_, place) => places.has(place))
}

/** For each document, the grants whose row rule it meets. */
export async function matchingGrants(
  call: Call,
  collection: Collection,
  grants: Grant[],
  documents: StoredDocument[],
): Promise<Grant[][]> {
  if (!grants.some(({ rows }) => rows)) return documents.map(() => grants)
  const met = await Promise.all(
    grants.map((grant) =>
      matchesFilter(call, documents, rowFilterOf(call, collection, grant), collationOf(collection)),
    ),
  )
  return documents.map((_, place) => grants.filter((_grant, index) => met[index]?.[place]))
}
