import type { ReactNode } from 'react'
import { formatDateTime, formatDay } from '@/lib/client/format'
import type { Json } from '@/lib/protocol/json'
import { isDay, isInstant } from '../dates'
import { equality, presence, timeOrder } from '../filter-operator'
import type { KindView } from './view'

function Instant({ iso }: { iso: string }): ReactNode {
  return (
    <time dateTime={iso} title={iso} className="tabular-nums">
      {formatDateTime(iso)}
    </time>
  )
}

/** A moment that is stored as ISO 8601 text. */
export const dateTimeText: KindView = {
  expected: 'must be a complete date and time',
  fits: (value) => typeof value === 'string' && isInstant(value),
  Cell: ({ value }) => <Instant iso={String(value)} />,
  operators: (shape) => [...timeOrder(shape), ...equality(shape).slice(0, 2), ...presence],
}

export const date: KindView = {
  ...dateTimeText,
  operators: (shape) => [
    ...timeOrder(shape).map((operator) => ({ ...operator, relative: true as const })),
    ...equality(shape).slice(0, 2),
    ...presence,
  ],
}

const isTimestamp = (value: Json): boolean => typeof value === 'number' && new Date(value).toJSON() !== null

export const timestamp: KindView = {
  ...dateTimeText,
  fits: isTimestamp,
  Cell: ({ value }) => <Instant iso={new Date(Number(value)).toISOString()} />,
}

export const day: KindView = {
  ...dateTimeText,
  expected: 'must be a complete date',
  fits: (value) => typeof value === 'string' && isDay(value),
  Cell: ({ value }) => (
    <time dateTime={String(value)} className="tabular-nums">
      {formatDay(String(value))}
    </time>
  ),
}

export const timeOfDay: KindView = {
  ...dateTimeText,
  expected: 'must be a complete time',
  fits: (value) => typeof value === 'string' && /^\d\d:\d\d:\d\d$/.test(value),
  Cell: ({ value }) => <span className="tabular-nums">{String(value)}</span>,
}
