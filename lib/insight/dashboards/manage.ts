import { z } from 'zod'
import { dashboardModel, type DashboardRecord } from '../../../models/dashboard.ts'
import { parseInput } from '../../auth/users/inputs.ts'
import type { Call } from '../../engine/call.ts'
import type { Change } from '../../engine/change/change.ts'
import {
  audienceIssues,
  newOwner,
  ownedInput,
  refuseUnlessEditor,
  removeOwned,
  stale,
  storeOwned,
  withoutDerived,
} from '../../engine/owned/manage.ts'
import { canEdit, reachable, reachableWithId } from '../../engine/owned/records.ts'
import { asBody } from '../../engine/write/create.ts'
import { invalid, Refusal } from '../../errors.ts'
import type { Members } from '../../fields/objects.ts'
import { yieldIfBusy } from '../../fields/yield-if-busy.ts'
import { DashboardTile, MOST_TILES, type Dashboard } from '../../protocol/dashboard.ts'
import { shownTile, tilesToStore, warningFor, type StoredTile } from './stored-tiles.ts'

const dashboards = { noun: 'dashboard', modelOn: dashboardModel, mostOfAnOwner: 100 }

const dashboardInput = z.strictObject({
  ...ownedInput,
  tiles: z.array(DashboardTile).max(MOST_TILES).default([]),
  version: z.int().optional(),
})

const tilesOf = ({ definition }: DashboardRecord): StoredTile[] => JSON.parse(definition)

async function present(call: Call, record: DashboardRecord): Promise<Dashboard> {
  const { _id, name, sharedWith, version, owner } = record
  const mayEdit = canEdit(call, record)
  const tiles: DashboardTile[] = []
  const warnings: [string, string][] = []
  for (const stored of tilesOf(record)) {
    await yieldIfBusy()
    const tile = await shownTile(call, stored)
    const warning = mayEdit && sharedWith.length > 0 && (await warningFor(call, tile, sharedWith))
    tiles.push(tile)
    if (warning) warnings.push([stored.tile.id, warning])
  }
  const shown = { _id: String(_id), name, sharedWith, tiles, version, owner }
  return { ...shown, canEdit: mayEdit, warnings: Object.fromEntries(warnings) }
}

export async function listDashboards(call: Call): Promise<Dashboard[]> {
  const shown: Dashboard[] = []
  for (const record of await reachable(call, dashboards)) shown.push(await present(call, record))
  return shown
}

export async function readDashboard(call: Call, id: string): Promise<Dashboard> {
  return present(call, await recordOf(call, id))
}

export async function createDashboard(change: Change, sent: unknown): Promise<Dashboard> {
  const owner = newOwner(change, dashboards)
  const fields = await fieldsOf(change, asBody(sent), [])
  return present(change, await storeOwned(change, dashboards, { ...fields, owner, version: 1 }))
}

export async function changeDashboard(
  change: Change,
  id: string,
  sent: unknown,
  style: 'patch' | 'replace',
): Promise<Dashboard> {
  const current = await editable(change, id)
  const { name, sharedWith, owner, version } = current
  const body = asBody(sent)
  if (Number.isInteger(body.version)) {
    if (body.version !== version) throw stale(dashboards)
  } else if (style === 'replace' || 'tiles' in body) {
    const message = "must be the version that you read, so that nobody else's change is lost"
    throw invalid([{ path: 'version', message }])
  }
  const before = tilesOf(current)
  const tiles = before.map(({ tile: { id: tileId, size } }) => ({ id: tileId, size, kind: 'withheld' }))
  const merged = style === 'patch' ? { name, sharedWith, tiles, ...body } : body
  const fields = { ...(await fieldsOf(change, merged, before)), owner, version: version + 1 }
  return present(change, await storeOwned(change, dashboards, fields, { _id: id, version }))
}

export async function removeDashboard(change: Change, id: string): Promise<void> {
  await editable(change, id)
  await removeOwned(change, dashboards, id)
}

async function recordOf(call: Call, id: string): Promise<DashboardRecord> {
  const record = await reachableWithId(call, dashboards, id)
  if (!record) throw new Refusal('not_found', 'There is no such dashboard.')
  return record
}

async function editable(call: Call, id: string): Promise<DashboardRecord> {
  const record = await recordOf(call, id)
  refuseUnlessEditor(dashboards, canEdit(call, record))
  return record
}

async function fieldsOf(
  call: Call,
  sent: Members,
  before: StoredTile[],
): Promise<Pick<DashboardRecord, 'name' | 'sharedWith' | 'definition'>> {
  const { name, sharedWith, tiles } = parseInput(dashboardInput, withoutDerived(sent, ['warnings']))
  const issues = audienceIssues(call, sharedWith)
  if (issues.length > 0) throw invalid(issues)
  return { name, sharedWith, definition: JSON.stringify(await tilesToStore(call, tiles, before)) }
}
