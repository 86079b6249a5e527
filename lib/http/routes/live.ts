import { unlessRefused } from '../../engine/permit.ts'
import { planRead } from '../../engine/read/plan.ts'
import { messageOf } from '../../errors.ts'
import { sameValue } from '../../fields/bson/stored.ts'
import { watch } from '../../insight/live/watch.ts'
import { LiveChange } from '../../protocol/insight.ts'
import { route, type RouteInput } from '../route.ts'
import { streamedReply } from '../streamed-reply.ts'
import { isListable } from './documents.ts'

/** Proxies close a connection that stays silent for long. */
const MOST_SILENT_MS = 20_000
/** Views and time series have no change stream, and a database user may lack the right to one. The client then polls. */
const RETRY_AFTER_FAILURE_MS = 15_000

/** The host's request may hold a session as it was when the stream began. Only a new request can tell. */
const HOST_STREAM_MS = 60_000
const ASK_HOST_EVERY_MS = 3000

export const liveRoute = route('GET /_/live/:collection', 'watch {name}', {
  summary: 'Hear of changes as they happen',
  description: 'Each `changed` event has this JSON as its data. Without a replica set, the answer is 204.',
  documentedFor: isListable,
  replies: { 200: null, 204: null },
  streams: { 'text/event-stream': LiveChange },
  handle: answerLive,
})

/** Says whether the caller is still who they were. */
function callerCheck({ c, auth, call }: Pick<RouteInput, 'c' | 'auth' | 'call'>): () => Promise<boolean> {
  const hostRequest = c.env.hostRequest ?? c.req.raw
  const openedAt = Date.now()
  let askedAt = openedAt
  return async () => {
    if (auth.hostPeople && call.caller.kind === 'user') {
      if (Date.now() - openedAt > HOST_STREAM_MS) return false
      if (Date.now() - askedAt > ASK_HOST_EVERY_MS) {
        askedAt = Date.now()
        auth.hostPeople.forget(hostRequest)
      }
    }
    return sameValue(await auth.identify(c.req.raw, hostRequest).catch(unlessRefused), call.caller)
  }
}

async function answerLive({ c, auth, call, collection }: RouteInput<':collection'>): Promise<Response> {
  const plan = await planRead(call, collection, {})
  // This status tells an EventSource not to try again. A HEAD has no body whose end would stop the watch.
  if (!call.runtime.store.replicated || c.req.method === 'HEAD') return c.body(null, 204)
  return streamedReply(
    c,
    'text/event-stream',
    (send, signal) => {
      let spokeAt = Date.now()
      send('retry: 1000\n\n')
      return watch(call, plan, {
        signal,
        isStillAllowed: callerCheck({ c, auth, call }),
        onTurn(change) {
          if (!change && Date.now() - spokeAt < MOST_SILENT_MS) return
          spokeAt = Date.now()
          send(change ? `event: changed\ndata: ${JSON.stringify(change)}\n\n` : ':\n\n')
        },
      })
    },
    (error) => {
      call.runtime.log.debug({ collection: plan.collection.name, error: messageOf(error) }, 'no live updates')
      return `retry: ${RETRY_AFTER_FAILURE_MS}\n\n`
    },
  )
}
