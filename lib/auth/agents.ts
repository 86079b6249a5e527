import { backedBy, backingOf } from '../access/people.ts'
import { Refusal } from '../errors.ts'
import type { Caller } from '../protocol/manifest.ts'
import { keyPrefix } from './api-keys.ts'
import type { Auth } from './auth.ts'

/** An agent is an API key as it was made, so that it has a name in history and can be revoked by itself. */
export async function identifyAgent(auth: Auth, request: Request): Promise<Caller> {
  const { headers } = request
  const needsKey = (): Refusal =>
    new Refusal('unauthenticated', 'An agent needs an API key, sent as "Authorization: Bearer <key>".')
  if (!/^bearer +(.*)/i.exec(headers.get('authorization') ?? '')?.[1]?.startsWith(keyPrefix)) throw needsKey()
  // To ignore one would leave the agent more than its sender meant it to have.
  const acting = ['x-jsonotron-rolenames', 'x-user-id'].find((name) => headers.has(name))
  if (acting) throw new Refusal('bad_request', `An agent has its key's name and roles. Leave out ${acting}.`)
  const caller = await auth.identify(request)
  if (caller.kind !== 'key') throw needsKey()
  return backedBy({ ...caller, isAgent: true }, backingOf(caller))
}
