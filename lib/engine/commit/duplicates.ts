import { BSON } from 'mongodb'
import type { Collection } from '../../collections/collection.ts'
import { toExtendedJson } from '../../fields/extended-json.ts'
import { isPlainObject, own } from '../../fields/objects.ts'
import type { Issue } from '../../fields/refusal.ts'
import { sameValue, type StoredDocument } from '../../fields/stored.ts'
import type { IndexSummary } from '../../protocol/manifest.ts'
import { allOf, anyOf, type Condition } from '../../query/conditions.ts'
import type { Call } from '../call.ts'
import { serverCodeOf } from '../database-failure.ts'
import { gather } from '../gather.ts'
import { meeting } from '../reach.ts'
import { documentsOf, indexesOf, perCollection } from '../store.ts'

const DUPLICATE_KEY = 11000
const idIndex: IndexSummary = { name: '_id_', keys: { _id: 1 }, unique: true }

/** Shaped like the driver's own, because models' error hooks and `unique` messages look for that. */
export class DuplicateKey extends Error {
  override readonly name = 'MongoServerError'
  readonly code = DUPLICATE_KEY
  readonly keyPattern: IndexSummary['keys']
  readonly keyValue: StoredDocument

  constructor({ name, keys }: IndexSummary, document: StoredDocument) {
    super(`E11000 duplicate key error index: ${name} dup key`)
    this.keyPattern = keys
    this.keyValue = indexedValues({ keys }, document)
  }

  issues(): Issue[] {
    const paths = Object.keys(this.keyPattern)
    return paths.map((path) => {
      const value = toExtendedJson(this.keyValue[path])
      const shown = isPlainObject(value) ? (Object.values(value)[0] ?? '') : value
      const together = paths.length > 1 ? ' together with the other fields of its index' : ''
      return {
        path,
        message: `value (${typeof shown === 'object' ? JSON.stringify(shown) : shown}) is not unique${together}`,
      }
    })
  }
}

/** A document's first entry in an index, by path. */
export function indexedValues({ keys }: IndexSummary, document: StoredDocument): StoredDocument {
  return Object.fromEntries(
    Object.keys(keys).map((path) => [path, valuesAt(document, path.split('.'))[0] ?? null]),
  )
}

/** The values that an index takes from a path, which may pass through lists. */
function valuesAt(value: unknown, path: string[]): unknown[] {
  if (Array.isArray(value)) return value.flatMap((item) => valuesAt(item, path))
  const [key, ...rest] = path
  return key === undefined ? [value ?? null] : valuesAt(own(value, key), rest)
}

export async function asDuplicateKey(
  { runtime }: Call,
  collection: Collection,
  error: unknown,
  document: StoredDocument,
): Promise<DuplicateKey | undefined> {
  if (serverCodeOf(error) !== DUPLICATE_KEY) return undefined
  const name = /index: (.+?) (collation: |dup key)/s.exec((error as Error).message)?.[1]
  const named = async (fresh: boolean): Promise<IndexSummary | undefined> =>
    [idIndex, ...(await indexesOf(runtime.store, collection, fresh))].find((index) => index.name === name)
  const index = (await named(false)) ?? (await named(true))
  return index && new DuplicateKey(index, document)
}

/** Most checks find nothing, so many are asked at once, and singly only when one of them does. */
const existenceOf = perCollection((store, name) => {
  const documents = documentsOf(store, { name })
  const exists = async (filter: Condition): Promise<boolean> =>
    Boolean(await documents.findOne(filter, { projection: { _id: 1 } }))
  return gather<Condition, boolean>(store, {
    shareOf: () => 1 / 400,
    async run(group) {
      const isAny = await exists(anyOf(folded(group.map(({ job }) => job))))
      await Promise.all(
        group.map(async ({ job, resolve }) => resolve(isAny && (group.length === 1 || (await exists(job))))),
      )
    },
  })
})

/** Conditions that each give one path a list of values become one, which MongoDB plans far sooner. */
function folded(conditions: Condition[]): Condition[] {
  const lists = new Map<string, unknown[]>()
  const others = conditions.filter((condition) => {
    const [path = '', ...more] = Object.keys(condition)
    const values = own(condition[path], '$in')
    if (more.length > 0 || !Array.isArray(values)) return true
    if (!lists.has(path)) lists.set(path, [])
    for (const value of values) lists.get(path)?.push(value)
    return false
  })
  return [...[...lists].map(([path, $in]) => ({ [path]: { $in } })), ...others]
}

/** What a unique index would say of a write, for a dry run. */
export async function foreseeDuplicate(
  call: Call,
  collection: Collection,
  before: StoredDocument | undefined,
  after: StoredDocument,
  hasFreshId: boolean,
): Promise<DuplicateKey | undefined> {
  const { store } = call.runtime
  const unique = [idIndex, ...(await indexesOf(store, collection))].filter(
    (index) =>
      index.unique && !(Object.hasOwn(index.keys, '_id') && (before ? index === idIndex : hasFreshId)),
  )
  const found = unique.map(async (index) => {
    const paths = Object.keys(index.keys)
    const valuesOf = (document: StoredDocument): unknown[][] =>
      paths.map((path) => valuesAt(document, path.split('.')))
    const values = valuesOf(after)
    if (before && !index.partial && sameValue(valuesOf(before), values)) return undefined
    const held = index.sparse ? anyOf(paths.map((path) => ({ [path]: { $exists: true } }))) : {}
    const covered = allOf([held, index.partial && BSON.EJSON.deserialize(index.partial)])
    const same = paths.map((path, place) => ({ [path]: { $in: values[place] } }))
    const isTaken = await existenceOf(
      store,
      collection,
    )(allOf([...same, covered, before && { _id: { $ne: before._id } }]))
    return isTaken && (await meeting(call, [after], covered))[0] ? new DuplicateKey(index, after) : undefined
  })
  return (await Promise.all(found)).find(Boolean)
}
