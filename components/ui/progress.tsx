import { clsx } from 'clsx'
import type { ReactNode } from 'react'

interface ProgressProps {
  label: string
  value: number
  /** Absent while the total is unknown. */
  max?: number
}

export function Progress({ label, value, max }: ProgressProps): ReactNode {
  const percent = max ? Math.min(100, Math.round((value / max) * 100)) : undefined
  return (
    <div
      role="progressbar"
      aria-label={label}
      aria-valuenow={percent}
      className="h-1.5 overflow-hidden rounded-full bg-line"
    >
      <div
        className={clsx(
          'h-full rounded-full bg-accent transition-[width]',
          !max && 'motion-safe:animate-pulse',
        )}
        style={{ width: `${percent ?? 100}%` }}
      />
    </div>
  )
}
