import { setTimeout as sleep } from 'node:timers/promises'
import type { MiddlewareHandler } from 'hono'
import { Attempt, findAttempt, releaseLapsed } from '../../engine/change/attempt.ts'
import { Refusal } from '../../errors.ts'
import type { HttpEnv, RouteContext } from '../context.ts'
import type { Route } from '../route.ts'
import { isStillCleared } from './clearance.ts'
import { differenceOf, watchRequest } from './fingerprint.ts'
import { answerFirst } from './first.ts'
import { IdempotencyKey, keyReused } from './key.ts'
import { StoredReply } from './stored-reply.ts'

export const REPLAYED = 'idempotent-replayed'
const LONGEST_PAUSE_MS = 500

/** Makes a repeat of a write, known by its `Idempotency-Key`, answer as the first did. */
export function idempotency(writes: Route['writes']): MiddlewareHandler<HttpEnv> {
  // Of the other writes that history does not record, none does harm when it is done twice.
  const isUntraceable = writes === 'accounts'
  return async (c, next) => {
    const sent = c.req.header('idempotency-key')
    if (sent === undefined || (writes === 'data' && onlyAsks(c))) return next()
    const { store } = c.env.runtime
    const credential = writes === 'accounts' ? c.req.header('authorization') : undefined
    const key = new IdempotencyKey(c.get('call'), sent, credential)
    for (let pause = 10; !c.req.raw.signal.aborted; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
      const attempt = await Attempt.begin(store, key.id, isUntraceable)
      if (attempt) return answerFirst(c, next, { key, attempt, isUntraceable })
      const first = await findAttempt(store, key.id)
      if (first?.reply) return replay(c, new StoredReply(store, key, first.attemptId).open(first.reply))
      await (first?.hasLapsed ? releaseLapsed(store, first) : sleep(pause))
    }
    return c.body(null, 400)
  }
}

function onlyAsks({ req }: RouteContext): boolean {
  return req.query('dryRun') === 'true' || req.query('inspect') === 'true'
}

async function replay(c: RouteContext, first: ReturnType<StoredReply['open']>): Promise<Response> {
  const { status, headers, body, fingerprint, clearance } = first
  const difference = differenceOf(fingerprint, await watchRequest(c)())
  if (difference) throw keyReused(difference)
  if (!(await isStillCleared(c.get('call'), clearance))) {
    throw new Refusal(
      'forbidden',
      'This was sent before, and was not done again. You may no longer see what the answer was.',
    )
  }
  return new Response(body, { status, headers: [...headers, [REPLAYED, 'true']] })
}
