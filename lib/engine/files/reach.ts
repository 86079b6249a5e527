import { ObjectId } from 'mongodb'
import { historyOf } from '../../../models/change.ts'
import type { View } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import { isWithin } from '../../errors.ts'
import { documentOf } from '../../fields/bson/bson-reader.ts'
import type { StoredDocument } from '../../fields/bson/stored.ts'
import { valueAt } from '../../fields/objects.ts'
import { allOf } from '../../query/conditions.ts'
import type { Call } from '../call.ts'
import { batchJobs } from '../database/batch-jobs.ts'
import { notPending, recordBatches, snapshotIn } from '../history/records.ts'
import { readersOf, visibleAmong } from '../history/visibility.ts'
import { unlessRefused } from '../permit.ts'
import { runReadHook } from '../read/items.ts'
import { planRead, viewsFor, type ReadPlan } from '../read/plan.ts'
import { findBatches } from '../read/streaming/batches.ts'
import { shownDocument } from '../serialize.ts'
import { fileFieldsIn, filesIn, textOf, type FileField, type HeldFile } from './fields.ts'

const VALUES_IN_A_QUERY = 1000
const DOCUMENTS_IN_A_QUERY = 200
const MOST_VERSIONS = 200

export type NamedFile = Pick<HeldFile, 'store' | 'value'>

/** `shown` is what a getter makes of the value. */
export type VisibleFile = HeldFile & { shown: string }

export function opened({ behaviour }: Collection, stored: StoredDocument): StoredDocument {
  return behaviour.open?.(stored) ?? stored
}

/** The one decision on which of a document's files a view may read. */
export function visibleFiles(collection: Collection, view: View, stored: StoredDocument): VisibleFile[] {
  const plain = opened(collection, stored)
  return filesIn(shownDocument(collection, view, stored), view.shape, 'without secrets').map((file) => ({
    ...file,
    shown: file.value,
    value: textOf(valueAt(plain, file.path.split('.'))) ?? file.value,
  }))
}

/** Of a document that a plan found. A `preHandler` may have hidden fields by changing `select`. */
export function readableFiles(
  { collection, selection }: ReadPlan,
  view: View,
  stored: StoredDocument,
): VisibleFile[] {
  const isListed = ({ field }: HeldFile): boolean | undefined =>
    selection?.paths.some((keys) => isWithin(field, keys.join('.')))
  const files = visibleFiles(collection, view, stored)
  return selection ? files.filter((file) => isListed(file) === (selection.keeps === 'listed')) : files
}

type Finder = (value: string) => Promise<boolean>

const finders = new WeakMap<Call, Map<string, Promise<Finder | undefined>>>()

/** Whether some document holds the file where the caller may read it. `first` is the likeliest collection. */
export async function isInSight(
  call: Call,
  first: Collection,
  { store, value }: NamedFile,
): Promise<boolean> {
  let known = finders.get(call)
  if (!known) finders.set(call, (known = new Map()))
  for (const collection of new Set([first, ...call.runtime.collections.values()])) {
    for (const field of fileFieldsIn(collection.shape).filter((one) => one.store === store)) {
      const key = JSON.stringify([collection.name, field.field])
      if (!known.has(key)) {
        const planning = planRead(call, collection, { uses: [field.field] })
        known.set(
          key,
          planning.then((plan) => finderOn(call, plan, field), unlessRefused),
        )
      }
      if (await (await known.get(key))?.(value)) return true
    }
  }
  return false
}

/** Values that are asked for together share their queries. */
function finderOn(call: Call, plan: ReadPlan, { field, store }: FileField): Finder {
  async function someOf(values: string[]): Promise<string[]> {
    const ids = values.filter((value) => /^[\da-f]{24}$/.test(value)).map((value) => new ObjectId(value))
    const filter = allOf([plan.filter, { [field]: { $in: [...values, ...ids] } }])
    const found: string[] = []
    for await (const batch of findBatches(call, plan.collection, filter, { limit: DOCUMENTS_IN_A_QUERY })) {
      const documents = batch.map((bytes) => documentOf(bytes))
      const views = await viewsFor(call, plan, documents)
      // A match is no proof: under another discriminator, the same key may be free text.
      for (const [place, document] of documents.entries())
        for (const file of readableFiles(plan, views[place] ?? plan.view, document))
          if (file.store === store) found.push(file.value)
    }
    return found
  }
  let allowed: Promise<boolean | undefined> | undefined
  const passesHook = (): Promise<boolean | undefined> =>
    (allowed ??= runReadHook(call, plan).then(() => true, unlessRefused))
  return batchJobs<string, boolean>(call.runtime.store, {
    async run(group) {
      const missing = new Set(group.map(({ job }) => job))
      for (let before = Infinity; missing.size > 0 && missing.size < before;) {
        before = missing.size
        for (const value of await someOf([...missing])) missing.delete(value)
      }
      for (const { job, resolve } of group) resolve(!missing.has(job) && (await passesHook()) === true)
    },
    shareOf: () => 1 / VALUES_IN_A_QUERY,
  })
}

/** The files in the latest versions of one document that the caller may read in its history. */
export async function formerFiles(call: Call, collection: Collection, id: unknown): Promise<VisibleFile[]> {
  const readers = await readersOf(call, [collection])
  const changes = historyOf(call.runtime.store.state).find(
    { collection: collection.name, documentId: { $eq: id }, ...notPending },
    { sort: { _id: -1 }, limit: MOST_VERSIONS },
  )
  const files: VisibleFile[] = []
  for await (const records of recordBatches(changes))
    for (const { record, view } of await visibleAmong(call, readers, records)) {
      const before = 'before' in record ? snapshotIn(record.before) : undefined
      if (before) files.push(...visibleFiles(collection, view, before.document))
    }
  return files
}
