import { clsx } from 'clsx'
import { useState, type KeyboardEvent, type ReactNode } from 'react'
import { formatCount, formatNumber } from '@/lib/client/format'
import type { Bar } from '@/lib/protocol/insight'
import type { JsonObject } from '@/lib/protocol/json'
import { ticksFor } from './scale'

export interface Column extends Bar {
  label: string
  /** For the axis, under the first column and the last. */
  start: string
  end: string
  /** What its height shows, if not its count. */
  amount?: { value: number; text: string }
}

interface HistogramProps {
  columns: Column[]
  caption: string
  /** Writes the numbers of a scale. With one, the histogram fills the height that it is given. */
  scale?: (value: number) => string
  onFilter: (where: JsonObject) => void
}

function moveFocus({ key, target }: KeyboardEvent): void {
  const { previousElementSibling, nextElementSibling } = target as HTMLElement
  const neighbour = { ArrowLeft: previousElementSibling, ArrowRight: nextElementSibling }[key]
  if (neighbour instanceof HTMLElement) neighbour.focus()
}

const valueOf = ({ amount, count }: Column): number => amount?.value ?? count

function textOf({ amount, count }: Column): string {
  return amount ? `${amount.text}, ${formatCount(count, 'document')}` : formatCount(count, 'document')
}

/** A histogram. It is one stop for the Tab key, and the arrow keys move between its columns. */
export function Histogram({ columns, caption, scale, onFilter }: HistogramProps): ReactNode {
  const [pointedAt, pointAt] = useState<number>()
  const ticks = scale ? ticksFor(columns.map(valueOf)) : [0, Math.max(1, ...columns.map(valueOf))]
  const [lowest, highest] = [Math.min(...ticks), Math.max(...ticks)]
  const share = (length: number): string => `${(100 * length) / (highest - lowest)}%`
  const pointed = pointedAt === undefined ? undefined : columns[pointedAt]
  if (columns.length === 0) return null
  return (
    <div className="grid flex-1 grid-cols-[auto_minmax(0,1fr)] grid-rows-[auto_1fr_auto] text-xs text-muted">
      <p aria-hidden className={clsx('col-span-2 flex justify-between gap-2', scale ? 'mb-4' : 'mb-1.5')}>
        <span className="truncate">{pointed?.label ?? caption}</span>
        <span className={clsx('shrink-0 tabular-nums', scale && 'font-medium text-ink')}>
          {pointed ? textOf(pointed) : !scale && `Up to ${formatNumber(highest)}`}
        </span>
      </p>
      {scale && (
        <div aria-hidden className="flex flex-col-reverse justify-between pr-2 text-faint tabular-nums">
          {ticks.map((tick) => (
            <span key={tick} className="flex h-0 items-center justify-end whitespace-nowrap">
              {scale(tick)}
            </span>
          ))}
        </div>
      )}
      <div className={clsx('relative col-start-2', scale ? 'min-h-32' : 'h-24')}>
        {(scale ? ticks : [0]).map((tick) => (
          <span
            key={tick}
            className={clsx(
              'absolute inset-x-0 -mb-px border-t',
              tick === 0 ? 'border-line-strong' : 'border-dashed',
            )}
            style={{ bottom: share(tick - lowest) }}
          />
        ))}
        <div
          role="toolbar"
          aria-label={caption}
          className="absolute inset-0 flex"
          onKeyDown={moveFocus}
          onPointerLeave={() => pointAt(undefined)}
          onBlur={() => pointAt(undefined)}
        >
          {columns.map((column, index) => {
            const { label, count, where } = column
            const value = valueOf(column)
            return (
              <button
                key={index}
                type="button"
                tabIndex={index === 0 ? 0 : -1}
                aria-label={`${label}: ${textOf(column)}`}
                aria-disabled={count === 0}
                onClick={() => where && count > 0 && onFilter(where)}
                onPointerEnter={() => pointAt(index)}
                onFocus={() => pointAt(index)}
                className="group relative min-w-0 flex-1 rounded-t-sm hover:bg-ink/5"
              >
                <span
                  className={clsx(
                    'absolute inset-x-[12%] mx-auto max-w-14 bg-[color-mix(in_oklab,var(--color-accent)_85%,var(--color-surface))] group-hover:bg-accent',
                    value < 0 ? 'rounded-b-[3px]' : 'rounded-t-[3px]',
                  )}
                  style={{
                    bottom: share(Math.min(0, value) - lowest),
                    height: value === 0 ? 0 : `max(2px, ${share(Math.abs(value))})`,
                  }}
                />
              </button>
            )
          })}
        </div>
      </div>
      <p
        aria-hidden
        className={clsx('col-start-2 flex justify-between gap-2', scale ? 'mt-1.5 text-faint' : 'mt-1')}
      >
        <span>{columns[0]?.start}</span>
        <span>{columns.at(-1)?.end}</span>
      </p>
    </div>
  )
}
