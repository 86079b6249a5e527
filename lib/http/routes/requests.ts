import { z } from 'zod'
import { currentCaller } from '../../auth/current-caller.ts'
import { parseInput } from '../../auth/users/inputs.ts'
import { approveRequest, rejectRequest, withdrawRequest } from '../../engine/approval/decide.ts'
import {
  countToReview,
  describeRequest,
  findRequest,
  listRequestedWrites,
  listRequests,
} from '../../engine/approval/read.ts'
import {
  ApprovalRequest,
  RequestedWritesReply,
  RequestList,
  RequestsReply,
  RequestState,
} from '../../protocol/approvals.ts'
import { MOST_NOTE_CHARACTERS } from '../../protocol/note.ts'
import { readJson } from '../body.ts'
import type { RouteContext } from '../context.ts'
import { changeIdHeader, countParameter, noteOf, textParameter } from '../parameters.ts'
import { item, itemOf, route, success, Success } from '../route.ts'

const paging = z
  .object({
    cursor: textParameter.describe('From `_meta.next`.'),
    limit: countParameter.describe('Entries on a page.'),
  })
  .partial()

const Decision = z.strictObject({ note: z.string().trim().max(MOST_NOTE_CHARACTERS).optional() })

async function noteIn(c: RouteContext): Promise<string | undefined> {
  const sent = (await readJson(c)) ?? { note: noteOf(c) }
  return parseInput(Decision, sent).note || undefined
}

// It takes no parameter, so that `dryRun=true` is refused and not overlooked.
const deciding = { writes: 'preferences', query: z.object({}), rawBody: Decision } as const

export const requestRoutes = [
  route('GET /_/requests', 'list requests', {
    summary: 'List requests for approval, newest first',
    query: paging
      .extend({
        list: RequestList.describe('Asked by the caller, for the caller to decide, or no longer pending.'),
        state: RequestState,
        collection: textParameter,
        document: textParameter.describe('The id of a document in `collection`.'),
      })
      .partial(),
    replies: { 200: RequestsReply },
    handle: ({ call, query }) => listRequests(call, query),
  }),
  route('GET /_/requests/count', 'count requests', {
    summary: 'Count the requests that the caller could decide, up to 100',
    replies: { 200: Success.extend({ total: z.int() }) },
    handle: async ({ call }) => success({ total: await countToReview(call) }),
  }),
  route('GET /_/requests/:id', 'read request', {
    summary: 'Read a request',
    replies: { 200: itemOf(ApprovalRequest) },
    handle: async ({ call, params }) => item(await describeRequest(call, await findRequest(call, params.id))),
  }),
  route('GET /_/requests/:id/writes', 'list requested writes', {
    summary: 'List what a request does to each document',
    query: paging,
    replies: { 200: RequestedWritesReply },
    handle: ({ call, params, query }) => listRequestedWrites(call, params.id, query),
  }),
  route('POST /_/requests/:id/approve', 'approve request', {
    ...deciding,
    summary: 'Approve a request, and apply it',
    description: 'If it is stale or already decided, the answer is 409.',
    replies: { 200: itemOf(ApprovalRequest) },
    replyHeaders: changeIdHeader,
    async handle({ c, auth, call, params }) {
      const note = await noteIn(c)
      const request = await approveRequest(call, params.id, note, (asker) => currentCaller(auth, asker))
      if (request.changeId) c.header('x-change-id', request.changeId)
      return item(request)
    },
  }),
  route('POST /_/requests/:id/reject', 'reject request', {
    ...deciding,
    summary: 'Reject a request',
    replies: { 200: itemOf(ApprovalRequest) },
    handle: async ({ c, call, params }) => item(await rejectRequest(call, params.id, await noteIn(c))),
  }),
  route('DELETE /_/requests/:id', 'withdraw request', {
    summary: 'Withdraw a request of one’s own',
    writes: 'preferences',
    query: z.object({}),
    replies: { 204: null },
    handle: ({ call, params }) => withdrawRequest(call, params.id),
  }),
]
