import type { SavedFilterRecord } from '../../../models/saved-filter.ts'
import { yieldIfBusy } from '../../fields/yield-if-busy.ts'
import { Refusal } from '../../errors.ts'
import type { SavedFilter, SavedFilterInput } from '../../protocol/saved-filter.ts'
import type { Call } from '../call.ts'
import type { Change } from '../change/change.ts'
import { newOwner, refuseUnlessEditor, removeOwned, storeOwned, withoutDerived } from '../owned/manage.ts'
import { canEdit, reachable, reachableWithId } from '../owned/records.ts'
import { asBody } from '../write/create.ts'
import { checkedInput, parameterShapeOf } from './check.ts'
import { inputOf, savedFilters } from './lookup.ts'

const DERIVED = ['parameterShape', 'problem']

/** Undefined for a filter of someone else's that names what the caller may not see. */
function present(call: Call, record: SavedFilterRecord): SavedFilter | undefined {
  const input = inputOf(record)
  const filter = { _id: String(record._id), ...input, owner: record.owner, canEdit: canEdit(call, record) }
  try {
    return { ...filter, parameterShape: parameterShapeOf(call, input) }
  } catch (error) {
    if (!(error instanceof Refusal)) throw error
    if (!filter.canEdit && error.code !== 'bad_query') return undefined
    return { ...filter, parameterShape: { kind: 'object', fields: [] }, problem: error.message }
  }
}

export async function listSavedFilters(call: Call, collectionName?: string): Promise<SavedFilter[]> {
  const records = await reachable(call, savedFilters, collectionName === undefined ? {} : { collectionName })
  const filters: SavedFilter[] = []
  for (const record of records) {
    await yieldIfBusy()
    const filter = present(call, record)
    if (filter) filters.push(filter)
  }
  return filters
}

export async function readSavedFilter(call: Call, id: string): Promise<SavedFilter> {
  const record = await reachableWithId(call, savedFilters, id)
  const filter = record && present(call, record)
  if (!filter) throw new Refusal('not_found', 'There is no such saved filter.')
  return filter
}

export async function createSavedFilter(change: Change, sent: unknown): Promise<SavedFilter> {
  const owner = newOwner(change, savedFilters)
  return store(change, checkedInput(change, withoutDerived(asBody(sent), DERIVED)), owner)
}

/** A member that is sent as null is removed. */
export async function changeSavedFilter(
  change: Change,
  id: string,
  sent: unknown,
  style: 'patch' | 'replace',
): Promise<SavedFilter> {
  const current = await editable(change, id)
  const merged = withoutDerived(style === 'patch' ? { ...current, ...asBody(sent) } : asBody(sent), DERIVED)
  return store(change, checkedInput(change, merged), current.owner, id)
}

export async function removeSavedFilter(change: Change, id: string): Promise<void> {
  await editable(change, id)
  await removeOwned(change, savedFilters, id)
}

async function editable(call: Call, id: string): Promise<SavedFilter> {
  const filter = await readSavedFilter(call, id)
  refuseUnlessEditor(savedFilters, filter.canEdit)
  return filter
}

async function store(
  change: Change,
  input: SavedFilterInput,
  owner: SavedFilter['owner'],
  id?: string,
): Promise<SavedFilter> {
  const { collection, name, sharedWith = [], ...definition } = input
  const fields = {
    collectionName: collection,
    name,
    owner,
    sharedWith,
    definition: JSON.stringify(definition),
  }
  const record = await storeOwned(change, savedFilters, fields, id === undefined ? undefined : { _id: id })
  return {
    _id: String(record._id),
    ...input,
    owner,
    canEdit: true,
    parameterShape: parameterShapeOf(change, input),
  }
}
