import { DECIMAL } from '@/components/fields/numbers'
import { formatAmount } from '@/lib/client/amounts'
import type { Period, TimeBar, ValueBar } from '@/lib/protocol/insight'
import type { Shape } from '@/lib/protocol/shape'
import type { Column } from './histogram'

const periodFormats: Record<Period, Intl.DateTimeFormatOptions> = {
  day: { dateStyle: 'medium' },
  week: { dateStyle: 'medium' },
  month: { month: 'short', year: 'numeric' },
  year: { year: 'numeric' },
}

function periodLabel({ from, to }: TimeBar, period: Period): string {
  const format = new Intl.DateTimeFormat(undefined, { ...periodFormats[period], timeZone: 'UTC' })
  const [first, last] = [new Date(from), new Date(Date.parse(to) - 1)]
  return period === 'year' ? format.formatRange(first, last) : format.format(first)
}

export function periodColumn(bar: TimeBar, period: Period): Column {
  const start = periodLabel(bar, period)
  return { ...bar, label: period === 'week' ? `Week of ${start}` : start, start, end: start }
}

export function valueLabel(
  { value, link }: ValueBar,
  shape: Shape,
  format: (number: number) => string,
): string {
  const item = shape.kind === 'enum' ? shape.items.find((known) => known.value === value) : undefined
  if (link) return link.label
  if (item) return item.text
  if (typeof value === 'boolean') return value ? 'Yes' : 'No'
  if (typeof value === 'number') return shape.kind === 'reference' ? String(value) : format(value)
  if (shape.numberFormat && typeof value === 'string' && DECIMAL.test(value))
    return formatAmount(value, shape.numberFormat)
  return typeof value === 'string' && value.trim() ? value : JSON.stringify(value)
}
