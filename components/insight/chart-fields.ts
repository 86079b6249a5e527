import { kindOf } from '@/components/fields/kinds'
import { leafPaths, type LeafPath } from '@/components/fields/leaf-paths'
import type { ReachedField } from '@/components/fields/reference-paths'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import { singleShape, type Shape } from '@/lib/protocol/shape'

const DATE_TYPES = ['date', 'dateTimeUtc']

function chartOf(shape: Shape): ReturnType<typeof kindOf>['chart'] {
  const single = singleShape(shape)
  if (single.file) return undefined
  if (DATE_TYPES.includes(single.typeName ?? '')) return 'moment'
  return single.typeName === 'money' ? 'amount' : kindOf(single).chart
}

// An ObjectId begins with the second in which it was made.
const isMoment = ({ shape, path }: LeafPath): boolean =>
  chartOf(shape) === 'moment' || (path === '_id' && shape.kind === 'objectId')

/** A field of another collection, if it can be charted over time, or else if it can in another way. */
export function isChartedThrough(field: ReachedField, overTime: boolean): boolean {
  const { hops, stored, shape, inArray, field: own } = field
  if (!hops || !stored || !chartOf(shape) || isMoment(field) !== overTime) return false
  return overTime ? !inArray && shape.kind !== 'array' : own.readOnly !== 'system' && own.name !== '_id'
}

export interface ChartFields {
  /** For the chart over time, the likeliest first. */
  moments: LeafPath[]
  /** For the other charts, in the order of the form. */
  others: LeafPath[]
  suggested: string[]
}

export function chartFields({ shape }: CollectionManifest, columns: string[]): ChartFields {
  const all = leafPaths(shape)
  const money = all.filter((leaf) => leaf.shape.typeName === 'money').map(({ path }) => `${path}.`)
  const stored = all.filter(({ field, path }) => {
    return field.readOnly !== 'calculated' && !money.some((outer) => path.startsWith(outer))
  })
  const isShown = ({ path }: LeafPath): number => Number(path !== '_id' && columns.includes(path))
  const moments = stored
    .filter((leaf) => isMoment(leaf) && !leaf.inArray && leaf.shape.kind !== 'array')
    .map((leaf) => (leaf.path === '_id' ? { ...leaf, label: 'Created (from the ID)' } : leaf))
    .sort((a, b) => isShown(b) - isShown(a) || Number(a.path === '_id') - Number(b.path === '_id'))
  const system = all.filter(({ field }) => field.readOnly === 'system').map(({ path }) => `${path}.`)
  const others = stored.filter((leaf) => {
    return (
      chartOf(leaf.shape) && !isMoment(leaf) && !system.some((outer) => `${leaf.path}.`.startsWith(outer))
    )
  })
  // The most telling start: one choice and one amount, from the table's own columns where it has them.
  const candidates = others
    .filter(({ path }) => !/(^|[._-])id$|[a-z]Id$/.test(path))
    .sort((a, b) => isShown(b) - isShown(a))
  const telling = ['choice', 'amount'].flatMap(
    (chart) => candidates.find(({ shape }) => chartOf(shape) === chart) ?? [],
  )
  const suggested = telling.length > 0 ? telling : candidates.slice(0, 1)
  return { moments, others, suggested: suggested.map(({ path }) => path) }
}
