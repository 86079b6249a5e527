import { LRUCache } from 'lru-cache'
import { z } from 'zod'
import { backedBy } from '../access/people.ts'
import { ADMIN } from '../access/role.ts'
import { Deadline } from '../engine/deadline.ts'
import { messageOf, Refusal } from '../errors.ts'
import type { Caller } from '../protocol/manifest.ts'
import type { Accounts } from './accounts.ts'
import type { Identify } from './options.ts'
import { isRecordId, parseInput } from './users/inputs.ts'

/** History, filters and preferences know their owner by the id alone. */
const ownCallerIds = new Set(['admin-token', 'cli', 'gateway', 'public'])

/** The host may have another copy of the driver, so `instanceof` would not do. */
const bsonId = z.custom<object>((id) => typeof Object(id).toHexString === 'function')

const personInput = z.object({
  id: z
    .union([z.string(), z.number(), z.bigint(), bsonId], 'Expected text, a number or an ObjectId')
    .transform(String)
    .refine((id) => id.trim() !== '', 'Expected an id that is not empty'),
  name: z.string('Expected text').nullish(),
  email: z.string('Expected text').nullish(),
  roles: z.array(z.string('Expected the name of a role'), 'Expected a list of role names'),
})
type Person = z.output<typeof personInput>

/** The people of the application around Fieldbook, as its `auth.identify` tells of them. */
export class HostPeople {
  readonly #accounts: Accounts
  readonly #identify: Identify
  /** A page and its preloads are one request of the host's. */
  readonly #answers = new WeakMap<object, Promise<Caller | undefined>>()
  readonly #idsOfNoKey = new LRUCache<string, true>({ max: 5000, ttl: 60_000 })

  constructor(accounts: Accounts, identify: Identify) {
    this.#accounts = accounts
    this.#identify = identify
  }

  /** Nothing for a stranger. Refuses with 403 someone who has no role here, and with 503 if there is no telling. */
  callerOf(hostRequest: object): Promise<Caller | undefined> {
    const answer = this.#answers.get(hostRequest) ?? this.#ask(hostRequest)
    this.#answers.set(hostRequest, answer)
    return answer
  }

  /** For a request that stays open, and is to be asked about again. */
  forget(hostRequest: object): void {
    this.#answers.delete(hostRequest)
  }

  async #ask(hostRequest: object): Promise<Caller | undefined> {
    const { runtime } = this.#accounts
    const identify = this.#identify
    const answer = await new Deadline({ runtime })
      .run(async () => identify(hostRequest))
      .catch((error: unknown) => this.#fail('auth.identify failed', error))
    if (!answer) return undefined
    const person = this.#checked(answer)
    const name = person.name?.trim() || person.email || person.id
    const roles = this.#rolesOf(person)
    if (roles.length === 0 || (await this.#isTaken(person.id))) {
      throw new Refusal('forbidden', `You are signed in as ${name}, who has no access to ${runtime.title}.`)
    }
    const caller: Caller = {
      id: person.id,
      name,
      ...(person.email && { email: person.email }),
      kind: 'user',
      roles,
    }
    return backedBy(caller, { people: [], isVouchedFor: true })
  }

  #checked(answer: object): Person {
    try {
      // Read one by one, because a Mongoose document has getters. A lean one has only `_id`.
      const { id, _id, name, email, roles } = answer as Record<string, unknown>
      return parseInput(personInput, { id: id ?? _id, name, email, roles })
    } catch (error) {
      return this.#fail('auth.identify must give { id, name, email, roles } or null', error)
    }
  }

  /** The application has roles of its own too, which mean nothing here. */
  #rolesOf({ id, roles: given }: Person): string[] {
    const { roles: known, log } = this.#accounts.runtime
    const roles = [...new Set(given)].filter((role) => role === ADMIN || known.has(role))
    if (roles.length > 0) return roles
    if (known.has('public')) return ['public']
    log.info({ id, roles: given }, 'auth.identify gave none of the roles that the config has')
    return []
  }

  async #isTaken(id: string): Promise<boolean> {
    if (this.#idsOfNoKey.has(id)) return false
    const { keys, runtime } = this.#accounts
    const isTaken = ownCallerIds.has(id) || (isRecordId(id) && Boolean(await keys.exists({ _id: id })))
    if (isTaken) runtime.log.error({ id }, 'auth.identify gave the id of one of Fieldbook’s own callers')
    else this.#idsOfNoKey.set(id, true)
    return isTaken
  }

  /** Not a 401, which would send someone who is signed in to sign in, over and over. */
  #fail(what: string, error: unknown): never {
    this.#accounts.runtime.log.error({ error: messageOf(error) }, what)
    throw new Refusal('unavailable', 'Your sign-in could not be checked. The server’s log has the cause.')
  }
}
