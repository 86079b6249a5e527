import type { ReactNode } from 'react'
import { formatDateTime, formatDay } from '@/lib/client/format'
import type { Json } from '@/lib/protocol/json'
import type { Shape } from '@/lib/protocol/shape'
import { isDay, isInstant } from '../dates'
import { equality, emptyChecks, timeOrder, type FilterOperator } from '../filter-operator'
import { isPeriod, momentOperators } from '../periods'
import type { KindView, ValueView } from './view'

function Instant({ iso }: { iso: string }): ReactNode {
  return (
    <time dateTime={iso} title={iso} className="tabular-nums">
      {formatDateTime(iso)}
    </time>
  )
}

function operators(shape: Shape): FilterOperator[] {
  return [...timeOrder(shape), ...equality(shape).slice(0, 2), ...emptyChecks]
}

export const date: KindView = {
  expected: 'must be a complete date and time',
  fits: (value) => typeof value === 'string' && isInstant(value),
  Cell: ({ value }) => <Instant iso={String(value)} />,
  operators: (shape) => [...momentOperators(shape), ...emptyChecks],
  input: 'DateInput',
  noun: 'date and time',
  example: () => '2030-01-31T09:00:00.000Z',
  chart: 'moment',
}

export const dateTimeText: ValueView = { ...date, input: 'DateTimeTextInput' }

const isTimestamp = (value: Json): boolean => typeof value === 'number' && new Date(value).toJSON() !== null

export const timestamp: ValueView = {
  ...date,
  fits: isTimestamp,
  Cell: ({ value }) => <Instant iso={new Date(Number(value)).toISOString()} />,
  input: 'TimestampInput',
}

export const day: ValueView = {
  ...date,
  operators: (shape) =>
    operators(shape).map((operator) =>
      /^[gl]te?$/.test(operator.id) ? { ...operator, relative: true } : operator,
    ),
  expected: 'must be a complete date',
  fits: (value) => typeof value === 'string' && isDay(value),
  Cell: ({ value }) => (
    <time dateTime={String(value)} className="tabular-nums">
      {formatDay(String(value))}
    </time>
  ),
  input: 'DayInput',
}

/** What a filter compares a moment with. */
export const period: ValueView = {
  ...date,
  expected: 'must be a complete date',
  fits: (value) => typeof value === 'string' && (isDay(value) || isInstant(value)),
  Cell({ value }) {
    const text = String(value)
    if (isDay(text)) return formatDay(text)
    return isPeriod(value) ? formatDateTime(text) : text
  },
  input: 'PeriodInput',
}

export const timeOfDay: ValueView = {
  ...date,
  operators,
  expected: 'must be a complete time',
  fits: (value) => typeof value === 'string' && /^\d\d:\d\d:\d\d$/.test(value),
  Cell: ({ value }) => <span className="tabular-nums">{String(value)}</span>,
  input: 'TimeInput',
}
