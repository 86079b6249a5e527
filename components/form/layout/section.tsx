import { clsx } from 'clsx'
import { ChevronRight, CircleAlert } from 'lucide-react'
import type { ComponentProps, ReactNode } from 'react'
import { Badge } from '@/components/ui/badge'
import { formatCount } from '@/lib/client/format'

export function FaultBadge({ count }: { count: number }): ReactNode {
  if (count === 0) return null
  return (
    <Badge tone="danger">
      <CircleAlert />
      <span aria-hidden>{count}</span>
      <span className="sr-only">{formatCount(count, 'problem')}</span>
    </Badge>
  )
}

interface SectionProps extends ComponentProps<'section'> {
  isCollapsed: boolean
  faults: number
  onFold(): void
}

export function Section({ title, isCollapsed, faults, onFold, children, ...frame }: SectionProps): ReactNode {
  return (
    <section aria-label={title} className="card @container" {...frame}>
      {title && (
        <h2 className="font-semibold">
          <button
            type="button"
            aria-expanded={!isCollapsed}
            onClick={onFold}
            className="flex min-h-11 w-full items-center gap-2 rounded-lg px-3 py-2 text-left -outline-offset-2 sm:px-4"
          >
            <span className="min-w-0 wrap-anywhere">{title}</span> <FaultBadge count={faults} />
            <ChevronRight className={clsx('ml-auto size-3.5 text-faint', !isCollapsed && 'rotate-90')} />
          </button>
        </h2>
      )}
      <div
        hidden={isCollapsed}
        className={clsx(
          'grid gap-x-5 gap-y-4 p-3 *:only:col-span-full sm:p-4 @md:grid-cols-2',
          title && 'pt-0 sm:pt-0',
        )}
      >
        {children}
      </div>
    </section>
  )
}
