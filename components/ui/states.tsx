import { CircleAlert, Inbox, Lock, type LucideIcon, SearchX } from 'lucide-react'
import type { ReactNode } from 'react'
import { ApiError } from '@/lib/client/requests/api'
import { urls } from '@/lib/client/urls'
import { Button, LinkButton } from './button'

interface EmptyStateProps {
  icon?: LucideIcon
  title: string
  description?: ReactNode
  /** The next steps. */
  children?: ReactNode
}

export function EmptyState({ icon: Icon = Inbox, title, description, children }: EmptyStateProps): ReactNode {
  return (
    <div className="mx-auto flex max-w-md flex-col items-center px-4 py-14 text-center">
      <span className="mb-4 grid size-11 place-items-center rounded-xl border bg-canvas text-faint">
        <Icon className="size-5" />
      </span>
      <p className="text-base font-semibold wrap-anywhere">{title}</p>
      {description && <div className="mt-1 text-muted wrap-anywhere">{description}</div>}
      {children && <div className="mt-5 flex flex-wrap justify-center gap-2">{children}</div>}
    </div>
  )
}

const deadEnds: Record<number, { icon: LucideIcon; title: string }> = {
  403: { icon: Lock, title: 'You do not have access to this' },
  404: { icon: SearchX, title: 'Nothing here' },
}

interface ErrorStateProps {
  error: Error
  onRetry?: () => void
  /** The home page would fail in the same way. */
  isWholePage?: boolean
}

/** A failed request, with the way on: home where trying again cannot help. */
export function ErrorState({ error, onRetry, isWholePage }: ErrorStateProps): ReactNode {
  const deadEnd = error instanceof ApiError ? deadEnds[error.status] : undefined
  return (
    <div role="alert">
      <EmptyState
        icon={CircleAlert}
        title="This could not be loaded"
        description={error.message}
        {...deadEnd}
      >
        {deadEnd && !isWholePage ? (
          <LinkButton href={urls.home}>Go to the home page</LinkButton>
        ) : (
          onRetry && <Button onClick={() => onRetry()}>Try again</Button>
        )}
      </EmptyState>
    </div>
  )
}
