import { z } from 'zod'
import type { OwnedRecord } from '../../../models/owned.ts'
import { invalid, Refusal, type Issue } from '../../errors.ts'
import { keysOfAll, objectFrom, own, type Members } from '../../fields/objects.ts'
import type { Call } from '../call.ts'
import { isDryRun, type Change } from '../change/change.ts'
import { isDuplicateKey } from '../database/failure.ts'
import { EVERYONE, type OwnedKind } from './records.ts'

type Named = Pick<OwnedKind<OwnedRecord>, 'noun'>

/** The console asks for all that a person may use at once. */
const MOST_CHARACTERS_OF_AN_OWNER = 2_000_000

export const ownedInput = {
  name: z.string().trim().min(1).max(100),
  sharedWith: z.array(z.string()).max(500).default([]),
}

export function audienceIssues({ runtime }: Call, sharedWith: string[]): Issue[] {
  return sharedWith
    .filter((audience) => audience !== EVERYONE && !runtime.roles.has(audience))
    .map((audience) => ({ path: 'sharedWith', message: `"${audience}" is neither a role nor "${EVERYONE}"` }))
}

/** A body without what only a reply has, so that a reply can be sent back. A null member is left out too. */
export function withoutDerived(sent: Members, derived: string[]): Members {
  return objectFrom(keysOfAll(sent), (key) =>
    ['_id', 'owner', 'canEdit', ...derived].includes(key) ? undefined : (own(sent, key) ?? undefined),
  )
}

export function newOwner({ caller: { id, name, kind } }: Call, { noun }: Named): OwnedRecord['owner'] {
  if (kind === 'public') throw new Refusal('unauthenticated', `Sign in to save a ${noun}.`)
  return { id, name }
}

export function refuseUnlessEditor({ noun }: Named, mayEdit: boolean): void {
  if (!mayEdit)
    throw new Refusal('forbidden', `Only its owner or an admin may change this ${noun}. Save a copy.`)
}

/** With `replaced`, it takes the place of the record that still meets those conditions. */
export async function storeOwned<Stored extends OwnedRecord>(
  change: Change,
  kind: OwnedKind<Stored>,
  fields: Omit<Stored, '_id'>,
  replaced?: Members & { _id: string },
): Promise<Stored> {
  const Records = kind.modelOn(change.runtime.store.state.connection)
  const document = new Records({ ...fields, ...(replaced && { _id: replaced._id }) })
  const record = document.toObject<Stored>()
  await refuseIfTooMany(change, kind, record)
  if (isDryRun(change)) return record
  try {
    if (!replaced) await document.save()
    else if ((await Records.replaceOne(replaced, record)).matchedCount === 0) throw stale(kind)
  } catch (error) {
    throw isDuplicateKey(error)
      ? invalid([{ path: 'name', message: `is the name of another of your ${kind.noun}s` }])
      : error
  }
  return record
}

export function stale({ noun }: Named): Refusal {
  return new Refusal('stale', `This ${noun} has changed since you read it, so nothing was saved.`)
}

export async function removeOwned<Stored extends OwnedRecord>(
  change: Change,
  kind: OwnedKind<Stored>,
  id: string,
): Promise<void> {
  if (!isDryRun(change)) await kind.modelOn(change.runtime.store.state.connection).deleteOne({ _id: id })
}

async function refuseIfTooMany<Stored extends OwnedRecord>(
  { runtime }: Call,
  kind: OwnedKind<Stored>,
  { _id, owner, definition }: OwnedRecord,
): Promise<void> {
  const most = { count: kind.mostOfAnOwner, characters: MOST_CHARACTERS_OF_AN_OWNER }
  const [others = { count: 0, characters: 0 }] = await kind
    .modelOn(runtime.store.state.connection)
    .aggregate<typeof most>([
      { $match: { 'owner.id': owner.id, _id: { $ne: _id } } },
      { $group: { _id: null, count: { $sum: 1 }, characters: { $sum: { $strLenCP: '$definition' } } } },
    ])
  if (others.count >= most.count || others.characters + definition.length > most.characters)
    throw new Refusal(
      'over_limit',
      `One person may save ${most.count} ${kind.noun}s, of ${most.characters} characters in all.`,
    )
}
