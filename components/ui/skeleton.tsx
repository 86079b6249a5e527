import { clsx } from 'clsx'
import type { ReactNode } from 'react'

export function Skeleton({ className = 'h-4' }: { className?: string }): ReactNode {
  return <span aria-hidden className={clsx('block rounded bg-subtle motion-safe:animate-pulse', className)} />
}

/** Stands for a list or a form that is on its way. */
export function Loading({ className }: { className?: string }): ReactNode {
  return (
    <div role="status" aria-label="Loading" className={clsx('space-y-3', className)}>
      <Skeleton className="h-5 w-1/3" />
      <Skeleton />
      <Skeleton />
      <Skeleton className="h-4 w-2/3" />
    </div>
  )
}
