import type { Collection } from '../../collections/collection.ts'
import { documentOf } from '../../fields/bson/bson-reader.ts'
import { identityOf, type StoredDocument } from '../../fields/bson/stored.ts'
import { valueAt } from '../../fields/objects.ts'
import type { JsonObject } from '../../protocol/json.ts'
import { allOf } from '../../query/conditions.ts'
import type { Call } from '../call.ts'
import { batchJobs } from '../database/batch-jobs.ts'
import { unlessRefused } from '../permit.ts'
import { planRead, type ReadPlan } from '../read/plan.ts'
import { findBatches } from '../read/streaming/batches.ts'

const VALUES_IN_A_QUERY = 5000

/** Looks among the documents that the caller may see. Values that are asked for together share one query. */
export interface TargetFinder {
  plan: ReadPlan
  has(value: unknown): Promise<boolean>
}

const finders = new WeakMap<Call, Map<string, Promise<TargetFinder | undefined>>>()

/** Undefined if the caller may not ask this. One request has one finder for each question. */
export function targetFinder(
  call: Call,
  target: Collection,
  field: string,
  where?: JsonObject,
): Promise<TargetFinder | undefined> {
  let known = finders.get(call)
  if (!known) finders.set(call, (known = new Map()))
  const key = JSON.stringify([target.name, field, where])
  let finder = known.get(key)
  if (!finder) {
    const planning = planRead(call, target, { where, uses: field === '_id' ? [] : [field] })
    known.set(key, (finder = planning.then((plan) => finderOn(call, plan, field), unlessRefused)))
  }
  return finder
}

/** The identities of the values by which a reference to this field finds the document. */
export function identitiesAt(document: StoredDocument, field: string): string[] {
  return [valueAt(document, field.split('.')) ?? []].flat().map(identityOf)
}

function finderOn(call: Call, plan: ReadPlan, field: string): TargetFinder {
  const has = batchJobs<unknown, boolean>(call.runtime.store, {
    async run(group) {
      const filter = allOf([plan.filter, { [field]: { $in: group.map(({ job }) => job) } }])
      const options = { projection: { [field]: 1 }, batchSize: VALUES_IN_A_QUERY + 1 }
      const found = new Set<string>()
      for await (const batch of findBatches(call, plan.collection, filter, options))
        for (const identity of batch.flatMap((bytes) => identitiesAt(documentOf(bytes), field)))
          found.add(identity)
      for (const { job, resolve } of group) resolve(found.has(identityOf(job)))
    },
    shareOf: () => 1 / VALUES_IN_A_QUERY,
  })
  return { plan, has }
}
