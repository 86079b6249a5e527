import { z } from 'zod'
import { storedFieldAt } from '../../access/field-use.ts'
import { isAdmin } from '../../access/role.ts'
import type { Collection } from '../../collections/collection.ts'
import { schemaOf } from '../../collections/models/internals.ts'
import type { Call } from '../../engine/call.ts'
import { serverCodeOf } from '../../engine/database-failure.ts'
import { refuseIfReadOnly } from '../../engine/permit.ts'
import { createIndex, indexesOf } from '../../engine/store.ts'
import { objectFrom, type Members } from '../../fields/objects.ts'
import { Refusal } from '../../fields/refusal.ts'
import type { IndexStatus } from '../../protocol/insight.ts'
import type { IndexSummary } from '../../protocol/manifest.ts'
import { haveSameKeys, indexStatuses } from './status.ts'

const DUPLICATE_KEY = 11000
const request = z.strictObject({ keys: z.record(z.string(), z.union([z.number(), z.string()])) })

export function requireAdmin({ caller }: Call): void {
  if (!isAdmin(caller)) throw new Refusal('forbidden', 'Only an admin may work with indexes.')
}

export async function listIndexes(call: Call, collection: Collection): Promise<IndexStatus[]> {
  requireAdmin(call)
  const built = await indexesOf(call.runtime.store, collection, true)
  // An inferred collection declares nothing: it only describes what was there at the start.
  return indexStatuses(collection.source === 'inferred' ? built : collection.indexes, built)
}

/** Builds a declared index with its options, or else a plain one, which can never refuse or delete a document. */
export async function buildIndex(call: Call, collection: Collection, sent: unknown): Promise<IndexSummary> {
  requireAdmin(call)
  refuseIfReadOnly(call)
  const { data } = request.safeParse(sent)
  if (!data)
    throw new Refusal('bad_request', 'The body must be like {"keys": {"status": 1, "placedAt": -1}}.')
  const declared = collection.indexes.find((index) => haveSameKeys(index, data))
  const index = declared ?? plainIndex(collection, data.keys)
  if (call.dryRun) return index
  await createIndex(call.runtime.store, collection, { ...index, ...modelOptionsOf(collection, index) }).catch(
    (error: unknown) => {
      if (serverCodeOf(error) !== DUPLICATE_KEY) throw error
      throw new Refusal(
        'conflict',
        'Some documents share a value that must be unique. Data health lists them.',
      )
    },
  )
  call.runtime.log.info({ collection: collection.name, keys: index.keys, by: call.caller.id }, 'index built')
  return index
}

/** What a model's schema says of an index besides its summary. Built without them, it would be another index. */
function modelOptionsOf({ model }: Collection, index: IndexSummary): Members {
  const declared = model ? schemaOf(model).indexes() : []
  const [, options = {}] = declared.find(([keys]) => haveSameKeys({ keys }, index)) ?? []
  return objectFrom(['collation', 'weights', 'default_language', 'language_override'], (key) => options[key])
}

function plainIndex({ shape }: Collection, keys: IndexSummary['keys']): IndexSummary {
  const entries = Object.entries(keys)
  if (entries.length === 0 || entries.some(([, direction]) => direction !== 1 && direction !== -1)) {
    throw new Refusal('bad_request', 'An index needs one or more keys, each 1 or -1.')
  }
  const stored = entries.map(([path, direction]) => [
    storedFieldAt({ shape, undeclared: false }, path).path,
    direction,
  ])
  return { keys: Object.fromEntries(stored) }
}
