import { clsx } from 'clsx'
import type { ReactNode } from 'react'
import { formatCount, formatNumber } from '@/lib/client/format'
import type { Bar } from '@/lib/protocol/insight'
import type { JsonObject } from '@/lib/protocol/json'

interface BarRowProps {
  label: string
  bar: Bar
  total: number
  isMuted?: boolean
  onFilter: (where: JsonObject) => void
}

/** Never rounds some to none, or most to all. */
function shareText(count: number, total: number): string {
  const percent = (100 * count) / total
  if (count > 0 && percent < 1) return '<1%'
  return count < total && percent > 99 ? '>99%' : `${Math.round(percent)}%`
}

export function BarRow({ label, bar: { count, where }, total, isMuted, onFilter }: BarRowProps): ReactNode {
  return (
    <button
      type="button"
      disabled={!where}
      title={label}
      aria-label={`${label}: ${formatCount(count, 'document')}, ${shareText(count, total)}`}
      onClick={() => where && onFilter(where)}
      className="flex h-7 w-full items-center gap-2 rounded pr-2 text-left not-disabled:hover:bg-subtle"
    >
      <span className="relative flex h-full min-w-0 flex-1 items-center px-2">
        <span
          className={clsx(
            'absolute inset-y-0 left-0 min-w-0.5 rounded',
            isMuted ? 'bg-ink/6' : 'bg-accent/15',
          )}
          style={{ width: `${Math.min(100, (100 * count) / total)}%` }}
        />
        <span className={clsx('relative truncate pr-px', isMuted && 'italic')}>{label}</span>
      </span>
      <span className="text-right tabular-nums" style={{ width: `${formatNumber(total).length}ch` }}>
        {formatNumber(count)}
      </span>
      <span className="w-9 text-right text-xs text-muted tabular-nums">{shareText(count, total)}</span>
    </button>
  )
}
