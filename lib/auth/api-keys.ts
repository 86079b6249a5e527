import { z } from 'zod'
import type { ApiKey } from '../../models/api-key.ts'
import { backedBy, holdersOf } from '../access/people.ts'
import { Refusal } from '../errors.ts'
import type { ApiKeySummary, NewApiKey } from '../protocol/accounts.ts'
import type { Caller } from '../protocol/manifest.ts'
import type { Accounts } from './accounts.ts'
import type { Identity } from './requests/caller-cache.ts'
import { isRecordId, nameInput, parseInput, refuseUnknownRoles, rolesInput } from './users/inputs.ts'
import { digestOf, randomToken } from './tokens.ts'

export const keyPrefix = 'fbk_'
const defaultLifetimeMs = 90 * 86_400_000
/** `lastUsedAt` is written this often at most, so that reads stay reads. */
const usePrecisionMs = 60_000

export const keyInput = z.strictObject({
  name: nameInput,
  roles: rolesInput,
  expiresAt: z.iso
    .datetime({ offset: true, error: 'Expected an ISO 8601 date and time, or null' })
    .transform((text) => new Date(text))
    .refine((date) => date.getTime() > Date.now(), 'Choose a time in the future')
    .nullable()
    .default(() => new Date(Date.now() + defaultLifetimeMs)),
})

function summaryOf({
  _id,
  name,
  roles,
  start,
  createdBy,
  createdAt,
  expiresAt,
  lastUsedAt,
}: ApiKey): ApiKeySummary {
  return {
    id: String(_id),
    name,
    roles,
    start,
    createdBy,
    createdAt: createdAt.toISOString(),
    expiresAt: expiresAt?.toISOString() ?? null,
    lastUsedAt: lastUsedAt?.toISOString(),
  }
}

/** Takes `name`, `roles` and `expiresAt` (in 90 days when absent, never when null). */
export async function createApiKey(accounts: Accounts, input: unknown, maker: Caller): Promise<NewApiKey> {
  const fields = parseInput(keyInput, input)
  refuseUnknownRoles(accounts, fields.roles)
  const key = keyPrefix + randomToken()
  const stored = await accounts.keys.create({
    ...fields,
    createdBy: maker.name,
    people: holdersOf(maker),
    hash: digestOf(key),
    start: key.slice(0, 8),
  })
  return { ...summaryOf(stored.toObject()), key }
}

export async function listApiKeys({ keys }: Accounts): Promise<ApiKeySummary[]> {
  return (await keys.find().sort({ createdAt: -1 }).lean()).map(summaryOf)
}

export async function revokeApiKey({ keys, callers }: Accounts, id: string): Promise<void> {
  const revoked = isRecordId(id) && (await keys.findByIdAndDelete(id))
  if (!revoked) throw new Refusal('not_found', 'There is no such API key.')
  callers.clear()
}

export async function identityOfKey(
  { keys, users, runtime }: Accounts,
  key: string,
): Promise<Identity | undefined> {
  const found = key.startsWith(keyPrefix) ? await keys.findOne({ hash: digestOf(key) }).lean() : null
  const expiresAt = found?.expiresAt?.getTime() ?? Infinity
  if (!found || expiresAt <= Date.now()) return undefined
  const { _id, name, roles, lastUsedAt, createdBy } = found
  if (Date.now() - (lastUsedAt?.getTime() ?? 0) > usePrecisionMs) {
    keys
      .updateOne({ _id }, { lastUsedAt: new Date() })
      .catch(() => runtime.log.warn({ key: String(_id) }, 'Could not record the use of an API key'))
  }
  // A key from release 1 knows only its maker's name.
  const people = found.people ?? (await users.distinct('_id', { name: createdBy })).map(String)
  return { caller: backedBy({ id: String(_id), name, kind: 'key', roles }, { people }), expiresAt }
}
