import { ObjectId, type Filter } from 'mongodb'
import { requestsOf, stepsOf, type RequestRecord } from '../../../models/request.ts'
import { backingOf } from '../../access/people.ts'
import { grantsOf, viewOfGrants } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import { isWithin, Refusal } from '../../errors.ts'
import type {
  ApprovalRequest,
  RequestedWrite,
  RequestedWritesReply,
  RequestList,
  RequestsReply,
  RequestState,
} from '../../protocol/approvals.ts'
import type { JsonObject } from '../../protocol/json.ts'
import type { Call } from '../call.ts'
import { actorOf } from '../commit/job.ts'
import { differencesOf } from '../differences.ts'
import { snapshotIn } from '../history/records.ts'
import { requestedAction } from '../manifest.ts'
import { linkTo } from '../serialize.ts'
import { isAsker, isOwn, StepJudge, stepPages, type SeenStep } from './access.ts'
import { conclude, settled } from './outcome.ts'
import { whyStale } from './stale.ts'

const DEFAULT_LIMIT = 25
/** Reading judges a batch by so many of its first steps. Deciding judges all. */
const STEPS_JUDGED = 100
/** A caller who may see few requests gets a short page and a cursor, rather than a long wait. */
const MOST_LOOKED_AT = 500
const PAGE_BYTES = 8 * 1024 * 1024
const MOST_COUNTED = 100

/** A request, as one caller stands to it. */
export interface SeenRequest {
  request: RequestRecord
  judge: StepJudge
  steps: SeenStep[]
  mayApprove: boolean
}

/** Undefined for a request that the caller may not know of. One that its documents have outrun becomes stale here. */
async function seen(
  call: Call,
  stored: RequestRecord,
  judges = new Map<Collection, StepJudge>(),
): Promise<SeenRequest | undefined> {
  const collection = call.runtime.collections.get(stored.collection)
  if (!collection || call.caller.kind === 'public') return undefined
  const judge = judges.get(collection) ?? (await StepJudge.of(call, collection))
  judges.set(collection, judge)
  const steps: SeenStep[] = []
  // Only the first page, which MongoDB keeps under 16 MB.
  for await (const page of stepPages(call, stored, { limit: STEPS_JUDGED })) {
    steps.push(...(await judge.judge(page)))
    break
  }
  // Whoever can read all of one document's request sees that it waits.
  const isKnown = steps.length > 0 && steps.every((one) => (stored.batch ? one.mayApprove : one.seesAll))
  if (!isKnown && !isAsker(call, stored)) return undefined
  let request = await settled(call.runtime, stored)
  const reason = steps.map(({ step, current }) => whyStale(collection, step, current)).find(Boolean)
  // The steps of one that is being applied have changed their own documents.
  const untouched = { state: 'pending', approving: { $exists: false } }
  if (reason && request.state === 'pending')
    request = {
      ...request,
      ...(await conclude(call.runtime, request, { state: 'stale', reason }, untouched)),
    }
  return { request, judge, steps, mayApprove: isKnown && steps.every(({ mayApprove }) => mayApprove) }
}

function canDecide(call: Call, { request, mayApprove }: SeenRequest): boolean {
  return request.state === 'pending' && mayApprove && !isOwn(call, request) && !call.runtime.readOnly
}

async function describeStep(
  call: Call,
  { request, judge: { collection } }: SeenRequest,
  one: SeenStep,
): Promise<RequestedWrite> {
  const { step, view = viewOfGrants(collection, []) } = one
  const { action, operation, secretsSent } = step
  // Any of them may be on its way to a hidden field.
  const shown = one.mayApprove || isAsker(call, request) ? step.parameters : undefined
  const parameters = shown === undefined ? undefined : (JSON.parse(shown) as JsonObject)
  const declared = operation === undefined ? undefined : collection.operations.get(operation)
  const [before, after] = [step.before, step.after].map((bytes) => snapshotIn(bytes)?.document)
  const differences = await differencesOf(collection, view, before, after)
  const secrets = one.seesAll ? secretsSent : []
  return {
    action,
    operation,
    document: linkTo(collection, view, before ?? after ?? {}),
    changes: [
      ...differences.filter(({ path }) => !secretsSent.some((secret) => isWithin(secret, path))),
      ...secrets.map((path) => ({ path, secret: true as const })),
    ],
    parameters,
    operationSummary: declared && requestedAction(call, declared, parameters ?? {}),
    effects: countable(call, step.effects),
    takesBack: countable(call, step.takesBack),
  }
}

/** Those in collections of which the caller reads every document. */
function countable<Counted extends { collection: string }>(
  { runtime, caller }: Call,
  effects: Counted[] = [],
): Counted[] | undefined {
  const known = effects.filter(({ collection: name }) => {
    const other = runtime.collections.get(name)
    return other && grantsOf(runtime, caller.roles, other).some(({ read, rows }) => read && !rows)
  })
  return known.length > 0 ? known : undefined
}

export async function describeRequest(call: Call, one: SeenRequest): Promise<ApprovalRequest> {
  const { request, steps } = one
  const { _id, state, collection, asker, via, at, note, decision, reason, changeId, batch } = request
  const base = {
    requestId: _id.toHexString(),
    state,
    collection,
    askedBy: actorOf(asker),
    via,
    at: at.toISOString(),
    note,
    decision: decision && { ...decision, at: decision.at.toISOString() },
    reason,
    changeId,
    canDecide: canDecide(call, one),
    canWithdraw: state === 'pending' && isAsker(call, request),
  }
  const [only] = steps
  if (!batch && only) return { ...base, ...(await describeStep(call, one, only)) }
  const { total, summary, appliedSoFar } = request
  const { action, title } = batch ?? { action: 'bulk', title: 'Erased from history' }
  return { ...base, action, title, total, summary, appliedSoFar }
}

function requestIdOf(text: string, code: 'not_found' | 'bad_query'): ObjectId {
  if (/^[0-9a-f]{24}$/i.test(text)) return new ObjectId(text)
  throw new Refusal(code, `"${text.slice(0, 100)}" is not the id of a request.`)
}

/** One that the caller may not know of looks missing. */
export async function findRequest(call: Call, id: string): Promise<SeenRequest> {
  const stored = await requestsOf(call.runtime.store.state).findOne({ _id: requestIdOf(id, 'not_found') })
  const found = stored && (await seen(call, stored))
  if (!found) throw new Refusal('not_found', 'There is no such request.')
  return found
}

export interface RequestQuery {
  list?: RequestList
  state?: RequestState
  collection?: string
  /** A key. */
  document?: string
  cursor?: string
  limit?: number
}

/** What can be told without a request's steps. Otherwise a caller's own requests could crowd out those of others. */
function decidableBy({ runtime, caller }: Call): Filter<RequestRecord> {
  const approved = [...runtime.collections.values()].filter((collection) =>
    grantsOf(runtime, caller.roles, collection).some(({ approve }) => approve),
  )
  return { collection: { $in: approved.map(({ name }) => name) }, people: { $nin: backingOf(caller).people } }
}

/** Newest first. Each stored request is given, with how the caller sees it if it belongs in the list. */
async function* walk(call: Call, query: RequestQuery): AsyncGenerator<[ObjectId, SeenRequest | undefined]> {
  const { list, collection, document: key, cursor } = query
  const { state } = call.runtime.store
  const wanted = query.state ?? (list === 'review' ? 'pending' : undefined)
  if (key !== undefined && collection === undefined)
    throw new Refusal('bad_query', 'Query `document` needs `collection`.')
  const about =
    key === undefined ? undefined : await stepsOf(state).distinct('requestId', { collection, key })
  const filter: Filter<RequestRecord> = {
    collection,
    $and: list === 'review' ? [decidableBy(call)] : undefined,
    'asker.id': list === 'mine' ? call.caller.id : undefined,
    // A pending one may turn out to be stale or applied.
    state: wanted && { $in: [wanted, 'pending'] },
    _id: (about || cursor) && { $in: about, $lt: cursor ? requestIdOf(cursor, 'bad_query') : undefined },
  } as Filter<RequestRecord>
  const judges = new Map<Collection, StepJudge>()
  const options = { sort: { _id: -1 }, limit: MOST_LOOKED_AT, ignoreUndefined: true } as const
  for await (const stored of requestsOf(state).find(filter, options)) {
    const one = await seen(call, stored, judges)
    const belongs =
      one &&
      (!wanted || one.request.state === wanted) &&
      (list !== 'review' || canDecide(call, one)) &&
      (list !== 'decided' || one.request.state !== 'pending')
    yield [stored._id, belongs ? one : undefined]
  }
}

function limitOf({ runtime }: Call, limit = DEFAULT_LIMIT): number {
  const { pageSize } = runtime.limits
  if (limit <= pageSize) return limit
  throw new Refusal('over_limit', `Query \`limit\` may be at most ${pageSize} (limits.pageSize).`)
}

export async function listRequests(call: Call, query: RequestQuery): Promise<RequestsReply> {
  const limit = limitOf(call, query.limit)
  const _items: ApprovalRequest[] = []
  let [read, bytes] = [0, 0]
  let last: ObjectId | undefined
  for await (const [id, one] of walk(call, query)) {
    if (one && (_items.length === limit || bytes > PAGE_BYTES))
      return { _success: true, _items, _meta: { next: _items.at(-1)?.requestId ?? null } }
    if (one) _items.push(await describeRequest(call, one))
    if (one) bytes += JSON.stringify(_items.at(-1)).length
    if (++read === MOST_LOOKED_AT) last = id
  }
  return { _success: true, _items, _meta: { next: last?.toHexString() ?? null } }
}

/** How many requests the caller could decide, up to a hundred. */
export async function countToReview(call: Call): Promise<number> {
  let count = 0
  for await (const [, one] of walk(call, { list: 'review' })) if (one && ++count === MOST_COUNTED) break
  return count
}

/** What a request does to each document. Those that the reader may not know of are left out. */
export async function listRequestedWrites(
  call: Call,
  id: string,
  { cursor = '0', limit }: Pick<RequestQuery, 'cursor' | 'limit'>,
): Promise<RequestedWritesReply> {
  const found = await findRequest(call, id)
  const { request, judge } = found
  if (!/^\d{1,9}$/.test(cursor)) throw new Refusal('bad_query', 'Query `cursor` must come from `_meta.next`.')
  const _items: RequestedWrite[] = []
  let next = request.total
  for await (const page of stepPages(call, request, { from: Number(cursor), limit: limitOf(call, limit) })) {
    for (const one of await judge.judge(page))
      if (one.seesAll || isAsker(call, request)) _items.push(await describeStep(call, found, one))
    next = (page.at(-1)?.number ?? next) + 1
    break
  }
  return { _success: true, _items, _meta: { next: next < request.total ? String(next) : null } }
}
