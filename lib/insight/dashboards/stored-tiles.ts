import { randomUUID } from 'node:crypto'
import { isDeepStrictEqual } from 'node:util'
import { isAdmin } from '../../access/role.ts'
import type { Call } from '../../engine/call.ts'
import { EVERYONE, isOwnedId, reachableWithId } from '../../engine/owned/records.ts'
import { unlessRefused } from '../../engine/permit.ts'
import { savedFilters } from '../../engine/saved-filters/lookup.ts'
import { invalid, Refusal, type Issue } from '../../errors.ts'
import type { DashboardTile, Tile } from '../../protocol/dashboard.ts'
import { checkTile } from './check.ts'

export interface StoredTile {
  /** The id of whoever last chose what it shows. */
  author: string
  tile: Tile & { id: string }
}

/** Its author is told nothing new, and must be able to mend it. Anyone else must be able to see all that it names. */
async function maySee(call: Call, { author, tile }: StoredTile): Promise<boolean> {
  if (author === call.caller.id) return true
  if (!isAdmin(call.caller)) return Boolean(await checkTile(call, tile).catch(unlessRefused))
  const { filter = '' } = tile
  return !isOwnedId(filter) || Boolean(await reachableWithId(call, savedFilters, filter))
}

export async function shownTile(call: Call, stored: StoredTile): Promise<DashboardTile> {
  const { id, size } = stored.tile
  return (await maySee(call, stored)) ? stored.tile : { id, size, kind: 'withheld' }
}

/** Sharing a dashboard never shares a filter, so its editors are told where that keeps a tile from someone. */
export async function warningFor(
  call: Call,
  tile: DashboardTile,
  audiences: string[],
): Promise<string | undefined> {
  const filter =
    tile.kind === 'withheld' ? undefined : await reachableWithId(call, savedFilters, tile.filter ?? '')
  if (!filter || filter.sharedWith.includes(EVERYONE)) return undefined
  const isReached = (audience: string): boolean =>
    filter.sharedWith.includes(audience) || (audience === 'admin' && filter.sharedWith.length > 0)
  const left = audiences.filter((audience) => !isReached(audience))
  if (left.length === 0) return undefined
  return `Others may not see this tile, because the filter "${filter.name}" is not shared with ${left.join(', ')}.`
}

/** Throws a refusal that names each faulty tile. */
export async function tilesToStore(
  call: Call,
  sent: DashboardTile[],
  before: StoredTile[],
): Promise<StoredTile[]> {
  const tiles: StoredTile[] = []
  const issues: Issue[] = []
  for (const [place, { id = randomUUID(), ...tile }] of sent.entries()) {
    try {
      if (tiles.some((other) => other.tile.id === id))
        throw new Refusal('invalid', 'Another tile has the same id.')
      const old = before.find((one) => one.tile.id === id)
      tiles.push(await tileToStore(call, { id, ...tile }, old))
    } catch (error) {
      if (!(error instanceof Refusal) || error.status >= 500) throw error
      issues.push({ path: `tiles.${place}`, message: error.message })
    }
  }
  if (issues.length > 0) throw invalid(issues)
  return tiles
}

const contentOf = ({ size: _size, title: _title, ...content }: Tile): object => content

async function tileToStore(
  call: Call,
  tile: DashboardTile & { id: string },
  old: StoredTile | undefined,
): Promise<StoredTile> {
  if (tile.kind === 'withheld') {
    if (!old) throw new Refusal('invalid', 'A withheld tile can only stay in the dashboard that has it.')
    return { ...old, tile: { ...old.tile, size: tile.size } }
  }
  // A tile that has stopped working must not keep the others from being saved.
  if (old && isDeepStrictEqual(contentOf(old.tile), contentOf(tile)) && (await maySee(call, old)))
    return { ...old, tile }
  const { saved } = await checkTile(call, tile)
  // By its name, each viewer could find a different filter.
  return { author: call.caller.id, tile: saved ? { ...tile, filter: saved.id } : tile }
}
