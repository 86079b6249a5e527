import { revealedShape } from '../../access/reveal-rules.ts'
import { grantsOf } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import { Refusal } from '../../errors.ts'
import { keyOfId } from '../../fields/document-key.ts'
import { Encoder } from '../../fields/encoder.ts'
import type { Json } from '../../protocol/json.ts'
import type { RevealRequest } from '../../protocol/reveals.ts'
import { pluck } from '../../query/select.ts'
import type { Call } from '../call.ts'
import { matchingGrants } from '../match-filter.ts'
import { findReadable } from '../read/document.ts'
import { runReadHook } from '../read/items.ts'
import { withReadSlot } from '../read/streaming/slices.ts'
import { parseWithinLimits } from '../read/streaming/weight.ts'
import { toItem } from '../serialize.ts'
import { recordAccess } from './access-log.ts'
import { countReveal } from './limiter.ts'
import { mayReveal } from './revealable.ts'

/** One hidden value of one document. It is given only once that is on record. */
export async function reveal(
  call: Call,
  collection: Collection,
  asked: string,
  { path, reason }: RevealRequest,
): Promise<Json> {
  const { runtime, caller } = call
  const what = `reveal "${path.slice(0, 200)}"`
  if (caller.kind === 'public') throw new Refusal('unauthenticated', `Sign in to ${what}.`)
  const roles = grantsOf(runtime, caller.roles, collection)
    .filter((grant) => mayReveal(collection, grant, path))
    .map(({ role }) => role)
  if (roles.length === 0) throw new Refusal('forbidden', `Your role may not ${what}.`)

  const { plan, bytes } = await findReadable(call, collection, asked)
  if (plan.selection?.keeps === 'listed')
    throw new Refusal('forbidden', `The preHandler gives you only some fields, so you may not ${what}.`)
  const keys = path.split('.')
  const { key, value } = await withReadSlot(bytes, async () => {
    const stored = parseWithinLimits(call, bytes)
    // Another of the caller's roles may be the one that found the document.
    const revealers = plan.grants.filter(({ role }) => roles.includes(role))
    const [[grant] = []] = await matchingGrants(call, collection, revealers, [stored])
    if (!grant) throw new Refusal('forbidden', `Your role may not ${what} of this document.`)
    const view = {
      shape: revealedShape(collection, grant.read, path),
      undeclared: false,
      encoder: new Encoder(),
    }
    return {
      key: keyOfId(stored._id, collection.idShape),
      value: pluck(toItem(collection, view, stored), keys),
    }
  })
  await countReveal(call)
  await runReadHook(call, { ...plan, selection: { keeps: 'listed', paths: [keys] } })
  await recordAccess(call, collection, { action: 'reveal', keys: [key], path, reason })
  return value ?? null
}
