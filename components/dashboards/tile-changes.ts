import type { TilesChange } from '@/lib/client/data/dashboards'
import type { DashboardTile, TileSize } from '@/lib/protocol/dashboard'

export const isFigure = ({ kind }: Pick<DashboardTile, 'kind'>): boolean =>
  !['trend', 'breakdown', 'table'].includes(kind)

export const sizeOf = (tile: DashboardTile): TileSize => tile.size ?? (isFigure(tile) ? 'small' : 'medium')

export const sizes: { value: TileSize; label: string }[] = [
  { value: 'small', label: 'A quarter' },
  { value: 'medium', label: 'A half' },
  { value: 'large', label: 'The whole row' },
]

export const removing =
  ({ id }: DashboardTile): TilesChange =>
  (tiles) =>
    tiles.filter((tile) => tile.id !== id)

/** Moves a tile, or brings back one that was removed. */
export const placing =
  (tile: DashboardTile, index: number): TilesChange =>
  (tiles) =>
    removing(tile)(tiles).toSpliced(index, 0, tiles.find(({ id }) => id === tile.id) ?? tile)

export const resizing =
  ({ id }: DashboardTile, size: TileSize): TilesChange =>
  (tiles) =>
    tiles.map((tile) => (tile.id === id ? { ...tile, size } : tile))

/** A tile that is not among them goes last. */
export function withTile(tiles: DashboardTile[], tile: DashboardTile): DashboardTile[] {
  const index = tiles.findIndex(({ id }) => id === tile.id)
  return index < 0 ? [...tiles, tile] : tiles.with(index, tile)
}
