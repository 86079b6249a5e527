import { clsx } from 'clsx'
import { ChevronRight } from 'lucide-react'
import Link from 'next/link'
import type { ReactNode } from 'react'

interface PageHeaderProps {
  title: ReactNode
  /** The pages above this one. */
  crumbs?: { href: string; label: string }[]
  /** Badges or a short note beside the title. */
  meta?: ReactNode
  actions?: ReactNode
}

/** The bar at the top of every page. It stays while the page scrolls. */
export function PageHeader({ title, crumbs = [], meta, actions }: PageHeaderProps): ReactNode {
  return (
    <header className="sticky top-0 z-20 flex min-h-13 shrink-0 flex-wrap items-center gap-x-4 gap-y-2 border-b bg-surface px-4 py-2 md:px-6">
      <div className="flex min-w-0 flex-1 basis-32 items-center gap-1.5 text-[0.9375rem]">
        {crumbs.map((crumb) => (
          <span key={crumb.href} className="flex max-w-[40%] shrink-0 items-center gap-1.5 text-muted">
            <Link href={crumb.href} prefetch={false} className="truncate hover:text-ink">
              {crumb.label}
            </Link>
            <ChevronRight className="size-3.5 text-faint" />
          </span>
        ))}
        <h1 className="truncate font-semibold">{title}</h1>
        {meta && <div className="ml-1 flex min-w-0 items-center gap-2 text-sm text-faint">{meta}</div>}
      </div>
      {actions && <div className="flex flex-wrap items-center gap-2">{actions}</div>}
    </header>
  )
}

const widths = { narrow: 'max-w-3xl', wide: 'max-w-6xl' }

export function PageBody({
  width = 'wide',
  className,
  children,
}: {
  width?: keyof typeof widths
  className?: string
  children: ReactNode
}): ReactNode {
  return <div className={clsx('mx-auto w-full px-4 py-6 md:px-6', widths[width], className)}>{children}</div>
}

interface SectionProps {
  title: string
  description?: ReactNode
  actions?: ReactNode
  id?: string
  children: ReactNode
}

export function Section({ title, description, actions, id, children }: SectionProps): ReactNode {
  return (
    <section id={id} className="min-w-0 scroll-mt-16">
      <div className="mb-3 flex items-end justify-between gap-4">
        <div>
          <h2 className="text-[0.9375rem] font-semibold">{title}</h2>
          {description && <p className="mt-0.5 text-muted">{description}</p>}
        </div>
        {actions}
      </div>
      {children}
    </section>
  )
}
