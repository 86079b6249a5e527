import { useQueryClient } from '@tanstack/react-query'
import { clsx } from 'clsx'
import { Bookmark, ChevronRight, Lock, type LucideIcon, Search } from 'lucide-react'
import Link from 'next/link'
import { usePathname, useSearchParams } from 'next/navigation'
import type { ReactNode } from 'react'
import { ReviewCount } from '@/components/requests/review-count'
import { DrawnIcon } from '@/components/ui/drawn-icon'
import { Kbd } from '@/components/ui/kbd'
import { Logo } from '@/components/ui/logo'
import { modifierName } from '@/lib/client/browser/hotkey'
import { useManifest } from '@/lib/client/data/manifest'
import { usePreference } from '@/lib/client/data/preferences'
import { rowsQuery } from '@/lib/client/table/rows'
import { savedFilterUrl, usePins } from '@/lib/client/data/saved-filters'
import { urls } from '@/lib/client/urls'
import type { CollectionIcon } from '@/lib/protocol/layout'
import { mainPagesOf } from './main-pages'
import { UserMenu } from './user-menu'

export type Overlay = 'palette' | 'shortcuts' | 'drawer'

export function Brand(): ReactNode {
  return (
    <Link
      href={urls.home}
      prefetch={false}
      className="flex min-w-0 items-center gap-2.5 rounded text-[0.9375rem] font-semibold"
    >
      <Logo />
      <span className="truncate">{useManifest().title}</span>
    </Link>
  )
}

interface NavLinkProps {
  href: string
  icon: LucideIcon | CollectionIcon
  label: string
  current: boolean
  onClick?: () => void
  children?: ReactNode
}

function NavLink({ href, icon, label, current, onClick, children }: NavLinkProps): ReactNode {
  return (
    <li>
      <Link
        href={href}
        prefetch={false}
        onClick={onClick}
        aria-current={current ? 'page' : undefined}
        className="group flex h-8 items-center gap-2.5 rounded-md px-2 text-muted -outline-offset-2 hover:bg-line/60 hover:text-ink aria-[current]:bg-line aria-[current]:font-medium aria-[current]:text-ink max-md:h-10"
      >
        <DrawnIcon icon={icon} className="text-faint group-aria-[current]:text-accent" />
        <span className="truncate">{label}</span>
        {children}
      </Link>
    </li>
  )
}

/** Folded, it still shows the page that is open. */
function NavGroup({ label, links }: { label: string; links: NavLinkProps[] }): ReactNode {
  const [folded = [], setFolded] = usePreference<string[]>('foldedGroups')
  if (links.length === 0) return null
  const isFolded = folded.includes(label)
  return (
    <div className="mt-4">
      <button
        type="button"
        aria-expanded={!isFolded}
        onClick={() => setFolded(isFolded ? folded.filter((other) => other !== label) : [...folded, label])}
        className="mb-px flex h-6 w-full items-center gap-1 rounded-md px-2 text-xs font-medium text-faint -outline-offset-2 hover:text-ink max-md:h-8"
      >
        <span className="truncate">{label}</span>
        <ChevronRight className={clsx('size-3', !isFolded && 'rotate-90')} />
      </button>
      <ul aria-label={label} className="space-y-px">
        {links.map((link) => (!isFolded || link.current) && <NavLink key={link.href} {...link} />)}
      </ul>
    </div>
  )
}

const UNGROUPED = 'Collections'

export function Sidebar({ onOpen }: { onOpen: (overlay: Overlay) => void }): ReactNode {
  const { collections, readOnly, readOnlyReason } = useManifest()
  const groups = [...new Set([...collections.flatMap(({ group }) => group ?? []), UNGROUPED])]
  const { pinned } = usePins()
  const client = useQueryClient()
  // Rows are fetched beside their page, so that it is drawn once and not first as a skeleton.
  const prefetchRows = (name: string): void => void client.prefetchQuery(rowsQuery(name, ''))
  const pathname = usePathname()
  const activeFilter = useSearchParams().get('filter')
  const currentPin = pinned.find((filter) => filter._id === activeFilter)
  const isInside = (href: string): boolean =>
    pathname === href || (href === urls.home ? pathname === `${href}/` : pathname.startsWith(`${href}/`))

  return (
    <>
      <button
        type="button"
        onClick={() => onOpen('palette')}
        className="mx-2 mb-2 flex h-8 shrink-0 items-center gap-2.5 rounded-md border bg-surface pr-1.5 pl-2 text-faint shadow-xs hover:border-line-strong max-md:hidden"
      >
        <Search />
        <span className="mr-auto">Go to…</span>
        <Kbd>{modifierName()} K</Kbd>
      </button>
      <nav aria-label="Main" className="min-h-0 flex-1 overflow-y-auto px-2 pb-3">
        <ul className="space-y-px">
          {mainPagesOf(collections).map((page) => (
            <NavLink key={page.href} {...page} current={isInside(page.href)}>
              {page.href === urls.requests() && collections.some(({ canApprove }) => canApprove) && (
                <ReviewCount />
              )}
            </NavLink>
          ))}
        </ul>
        {groups.map((label) => (
          <NavGroup
            key={label}
            label={label}
            links={collections
              .filter(({ group = UNGROUPED }) => group === label)
              .map(({ name, icon, pluralTitle, can, policy }) => ({
                href: urls.collection(name),
                icon,
                label: pluralTitle,
                current: !currentPin && isInside(urls.collection(name)),
                onClick: () => can.read && policy.list && prefetchRows(name),
              }))}
          />
        ))}
        <NavGroup
          label="Pinned filters"
          links={pinned.map((filter) => ({
            href: savedFilterUrl(filter),
            icon: Bookmark,
            label: filter.name,
            current: filter === currentPin,
          }))}
        />
      </nav>
      {readOnly && (
        <p className="mx-2 mb-2 flex gap-2 rounded-md bg-warning-soft p-2 text-xs text-warning">
          <Lock className="mt-px size-3.5" />
          <span>
            <strong className="font-semibold">Read-only.</strong>{' '}
            {readOnlyReason ?? 'Nothing can be changed through this server.'}
          </span>
        </p>
      )}
      <div className="border-t p-2">
        <UserMenu onShortcuts={() => onOpen('shortcuts')} />
      </div>
    </>
  )
}
