import { ChartBar, ChartColumn, Divide, Hash, type LucideIcon, Sigma, Table2 } from 'lucide-react'
import type { LeafPath } from '@/components/fields/leaf-paths'
import { chartFields } from '@/components/insight/chart-fields'
import type { Tile, TilePeriod } from '@/lib/protocol/dashboard'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import { singleShape } from '@/lib/protocol/shape'
import { isFigure } from '../tile-changes'

export const kinds: { kind: Tile['kind']; label: string; icon: LucideIcon }[] = [
  { kind: 'count', label: 'Count', icon: Hash },
  { kind: 'sum', label: 'Sum', icon: Sigma },
  { kind: 'average', label: 'Average', icon: Divide },
  { kind: 'trend', label: 'Trend', icon: ChartColumn },
  { kind: 'breakdown', label: 'Breakdown', icon: ChartBar },
  { kind: 'table', label: 'Table', icon: Table2 },
]

/** The fields that can be added up, the table's own columns first. */
export function amountFields(collection: CollectionManifest): LeafPath[] {
  const isShown = ({ path }: LeafPath): number => Number(collection.columns.includes(path))
  return chartFields(collection, collection.columns)
    .others.filter(({ shape, inArray }) => {
      return !inArray && (shape.typeName === 'money' || ['number', 'decimal', 'long'].includes(shape.kind))
    })
    .sort((a, b) => isShown(b) - isShown(a))
}

/** A tile of this kind with what it can keep of another, and likely fields for the rest. Absent if there are none. */
export function asKind(tile: Tile, kind: Tile['kind'], collection: CollectionManifest): Tile | undefined {
  if (kind === tile.kind) return tile
  const { id, title, filter, params, where } = tile
  const size = isFigure(tile) === isFigure({ kind }) ? tile.size : undefined
  const common = { id, size, title, collection: collection.name, filter, params, where }
  const { moments, others, suggested } = chartFields(collection, collection.columns)
  const period = 'period' in tile ? tile.period : undefined
  const measure =
    tile.kind === 'sum' || tile.kind === 'average'
      ? { kind: tile.kind, field: tile.field }
      : tile.kind === 'trend'
        ? tile.measure
        : undefined
  switch (kind) {
    case 'count':
      return { ...common, kind, period }
    case 'sum':
    case 'average': {
      const field = measure?.field ?? amountFields(collection)[0]?.path
      return field ? { ...common, kind, field, period } : undefined
    }
    case 'trend': {
      const field = period?.field ?? moments[0]?.path
      if (!field) return undefined
      return { ...common, kind, measure, period: period && period.last > 1 ? period : pastYearBy(field) }
    }
    case 'breakdown': {
      const leaf = others.find(({ path }) => path === suggested[0])
      return leaf && { ...common, kind, field: brokenDownAt(leaf), period }
    }
    case 'table':
      return { ...common, kind }
  }
}

export const brokenDownAt = ({ path, shape }: LeafPath): string =>
  singleShape(shape).typeName === 'money' ? `${path}.amount` : path

export const pastYearBy = (field: string): TilePeriod => ({ field, unit: 'month', last: 12 })
