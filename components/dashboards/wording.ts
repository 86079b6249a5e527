import { formatCount, inSentence } from '@/lib/client/format'
import type { Measure, Tile, TilePeriod } from '@/lib/protocol/dashboard'
import type { Subject } from './use-subject'

export function periodText({ unit, last }: Omit<TilePeriod, 'field'>): string {
  if (last > 1) return `Last ${formatCount(last, unit)}`
  return unit === 'day' ? 'Today' : `This ${unit}`
}

/** The period before ends as far into its last day, week, month or year as this one has come. */
export function previousText({ unit, last }: TilePeriod): string {
  if (last > 1) return `the ${formatCount(last, unit)} before`
  return unit === 'day' ? 'by this time yesterday' : `by this time last ${unit}`
}

/** For a tile that has no title of its own. */
export function defaultTitle(tile: Tile, { collection, filter, fieldAt, moneyAt }: Subject): string {
  const rows = filter?.title ?? collection?.pluralTitle ?? tile.collection
  const label = (path: string): string => inSentence((moneyAt(path) ?? fieldAt(path))?.label ?? path)
  const measured = ({ kind, field }: { kind: Measure; field: string }): string =>
    `${rows}: ${kind === 'sum' ? 'sum of' : 'average'} ${label(field)}`
  switch (tile.kind) {
    case 'sum':
    case 'average':
      return measured(tile)
    case 'trend':
      return `${tile.measure ? measured(tile.measure) : rows} by ${tile.period.unit}`
    case 'breakdown':
      return `${rows} by ${label(tile.field)}`
    default:
      return rows
  }
}
