import { savedFilterModel, type SavedFilterRecord } from '../../../models/saved-filter.ts'
import { isAdmin } from '../../access/role.ts'
import { yieldIfBusy } from '../../fields/yield-if-busy.ts'
import { objectFrom, own, keysOfAll } from '../../fields/objects.ts'
import { invalid, Refusal } from '../../errors.ts'
import type { SavedFilter, SavedFilterInput } from '../../protocol/saved-filter.ts'
import type { Call } from '../call.ts'
import { isDryRun, type Change } from '../change/change.ts'
import { isDuplicateKey } from '../database/failure.ts'
import { asBody } from '../write/create.ts'
import { checkedInput, parameterShapeOf } from './check.ts'
import { inputOf, isFilterId, reachableFilters } from './lookup.ts'

const DERIVED = ['_id', 'owner', 'canEdit', 'parameterShape', 'problem']
/** Every page comes with all the filters that its visitor may use. */
const MOST_OF_AN_OWNER = { count: 1000, characters: 2_000_000 }

/** Undefined for a filter of someone else's that names what the caller may not see. */
function present(call: Call, record: SavedFilterRecord): SavedFilter | undefined {
  const { caller } = call
  const input = inputOf(record)
  const isOwn = record.owner.id === caller.id
  const filter = { _id: String(record._id), ...input, owner: record.owner, canEdit: isOwn || isAdmin(caller) }
  try {
    return { ...filter, parameterShape: parameterShapeOf(call, input) }
  } catch (error) {
    if (!(error instanceof Refusal)) throw error
    if (!filter.canEdit && error.code !== 'bad_query') return undefined
    return { ...filter, parameterShape: { kind: 'object', fields: [] }, problem: error.message }
  }
}

export async function listSavedFilters(call: Call, collectionName?: string): Promise<SavedFilter[]> {
  const records = await reachableFilters(call, collectionName === undefined ? {} : { collectionName })
  const filters: SavedFilter[] = []
  for (const record of records) {
    await yieldIfBusy()
    const filter = present(call, record)
    if (filter) filters.push(filter)
  }
  return filters
}

export async function readSavedFilter(call: Call, id: string): Promise<SavedFilter> {
  const [record] = isFilterId(id) ? await reachableFilters(call, { _id: id }) : []
  const filter = record && present(call, record)
  if (!filter) throw new Refusal('not_found', 'There is no such saved filter.')
  return filter
}

export async function createSavedFilter(change: Change, sent: unknown): Promise<SavedFilter> {
  const { id, name, kind } = change.caller
  if (kind === 'public') throw new Refusal('unauthenticated', 'Sign in to save a filter.')
  return store(change, checkedInput(change, withoutDerived(asBody(sent))), { id, name })
}

/** A member that is sent as null is removed. */
export async function changeSavedFilter(
  change: Change,
  id: string,
  sent: unknown,
  style: 'patch' | 'replace',
): Promise<SavedFilter> {
  const current = await editable(change, id)
  const merged = withoutDerived(style === 'patch' ? { ...current, ...asBody(sent) } : asBody(sent))
  return store(change, checkedInput(change, merged), current.owner, id)
}

export async function removeSavedFilter(change: Change, id: string): Promise<void> {
  await editable(change, id)
  if (!isDryRun(change)) await savedFilterModel(change.runtime.store.state.connection).deleteOne({ _id: id })
}

async function editable(call: Call, id: string): Promise<SavedFilter> {
  const filter = await readSavedFilter(call, id)
  if (!filter.canEdit)
    throw new Refusal('forbidden', 'Only its owner or an admin may change this filter. Save a copy.')
  return filter
}

function withoutDerived(sent: Record<string, unknown>): unknown {
  return objectFrom(keysOfAll(sent), (key) =>
    DERIVED.includes(key) ? undefined : (own(sent, key) ?? undefined),
  )
}

async function store(
  change: Change,
  input: SavedFilterInput,
  owner: SavedFilter['owner'],
  id?: string,
): Promise<SavedFilter> {
  const { collection, name, sharedWith = [], ...definition } = input
  const Filters = savedFilterModel(change.runtime.store.state.connection)
  const filter = new Filters({
    ...(id && { _id: id }),
    collectionName: collection,
    name,
    owner,
    sharedWith,
    definition: JSON.stringify(definition),
  })
  const record = filter.toObject()
  await refuseIfTooMany(change, record)
  try {
    if (!isDryRun(change)) await (id ? Filters.replaceOne({ _id: id }, record) : filter.save())
  } catch (error) {
    throw isDuplicateKey(error)
      ? invalid([{ path: 'name', message: 'is the name of another of your filters' }])
      : error
  }
  return {
    _id: String(record._id),
    ...input,
    owner,
    canEdit: true,
    parameterShape: parameterShapeOf(change, input),
  }
}

async function refuseIfTooMany(
  { runtime }: Call,
  { _id, owner, definition }: SavedFilterRecord,
): Promise<void> {
  const { count, characters } = MOST_OF_AN_OWNER
  const [others = { count: 0, characters: 0 }] = await savedFilterModel(
    runtime.store.state.connection,
  ).aggregate<typeof MOST_OF_AN_OWNER>([
    { $match: { 'owner.id': owner.id, _id: { $ne: _id } } },
    { $group: { _id: null, count: { $sum: 1 }, characters: { $sum: { $strLenCP: '$definition' } } } },
  ])
  if (others.count >= count || others.characters + definition.length > characters)
    throw new Refusal(
      'over_limit',
      `One person may save ${count} filters, of ${characters} characters in all.`,
    )
}
