import { stepsOf } from '../../../models/request.ts'
import type { Collection } from '../../collections/collection.ts'
import { literalPattern } from '../../query/conditions.ts'
import { versionsOf } from '../approval/access.ts'
import { findRequest } from '../approval/read.ts'
import type { Call } from '../call.ts'
import { unlessRefused } from '../permit.ts'
import { visibleFiles, type NamedFile } from './reach.ts'

const MOST_STEPS = 10

/** Whether a pending request would save this file, and the caller may decide it. They must see what they approve. */
export async function isUpForApproval(call: Call, collection: Collection, file: NamedFile): Promise<boolean> {
  const { store, limits } = call.runtime
  const command = { $regex: literalPattern(JSON.stringify(file.value)) }
  const options = { limit: MOST_STEPS, maxTimeMS: limits.queryMs }
  for await (const step of stepsOf(store.state).find({ collection: collection.name, command }, options)) {
    const found = await findRequest(call, step.requestId.toHexString()).catch(unlessRefused)
    const [{ view, mayApprove } = {}] = (await found?.judge.judge([step])) ?? []
    const files =
      view && mayApprove ? versionsOf(step).flatMap((one) => visibleFiles(collection, view, one)) : []
    if (files.some(({ store: name, value }) => name === file.store && value === file.value)) return true
  }
  return false
}
