import { z } from 'zod'
import { listAccess } from '../../engine/reveals/access-log.ts'
import { TooManyReveals } from '../../engine/reveals/limiter.ts'
import { reveal } from '../../engine/reveals/reveal.ts'
import { AccessLogReply, RevealReply, RevealRequest } from '../../protocol/reveals.ts'
import { textParameter } from '../parameters.ts'
import { route, success } from '../route.ts'
import { activityParameters } from './history.ts'

export const revealRoutes = [
  route('GET /_/access-log', 'list access log', {
    summary: 'List reveals and exports, newest first',
    documentedTo: ({ isAdmin }) => isAdmin,
    query: activityParameters.omit({ batch: true }).extend({
      action: z.enum(['reveal', 'export'], 'must be reveal or export').optional(),
      document: textParameter.describe('The id of a document in `collection`.').optional(),
    }),
    replies: { 200: AccessLogReply },
    handle: ({ call, query }) => listAccess(call, query),
  }),
  // It declares no `writes`, so its reply is never kept for an `Idempotency-Key`.
  route('POST /:collection/:id/reveal', 'reveal {name}', {
    summary: 'Reveal a hidden field of one document',
    description: 'It is recorded with its reason.',
    documentedFor: ({ roles }) => roles.some(({ reveal: paths }) => paths?.length),
    query: z.object({}),
    body: RevealRequest,
    replies: { 200: RevealReply },
    async handle({ c, call, collection, params, body }) {
      try {
        return success({ value: await reveal(call, collection, params.id, body) })
      } catch (error) {
        if (error instanceof TooManyReveals) c.header('retry-after', String(error.retryAfterSeconds))
        throw error
      }
    },
  }),
]
