import { Tabs as Base } from '@base-ui/react/tabs'
import { clsx } from 'clsx'
import Link from 'next/link'
import type { ReactNode } from 'react'

const listLook = 'flex gap-5 overflow-x-auto shadow-[inset_0_-1px_var(--color-line)]'
const tabLook = 'flex h-9 shrink-0 items-center gap-1.5 border-b-2 font-medium -outline-offset-2'
const lookOf = (current: boolean): string =>
  clsx(tabLook, current ? 'border-accent' : 'border-transparent text-muted hover:text-ink')

const innerListLook = 'flex w-fit max-w-full gap-0.5 overflow-x-auto rounded-lg bg-subtle p-0.5'
const innerLookOf = (current: boolean): string =>
  clsx(
    'flex h-7 shrink-0 items-center gap-1.5 rounded-md px-3 font-medium -outline-offset-2 max-md:h-9',
    current ? 'bg-surface shadow-xs ring-1 ring-line' : 'text-muted hover:text-ink',
  )

interface TabsProps<Value extends string> {
  label: string
  value: Value
  onChange: (value: Value) => void
  tabs: { value: Value; label: ReactNode }[]
  /** They stand inside other tabs, and must not look like those. */
  inner?: boolean
  /** The content of the current tab. */
  children: ReactNode
}

export function Tabs<Value extends string>({
  label,
  value,
  onChange,
  tabs,
  inner,
  children,
}: TabsProps<Value>): ReactNode {
  return (
    <Base.Root value={value} onValueChange={(next: Value) => onChange(next)}>
      <Base.List aria-label={label} className={inner ? innerListLook : listLook}>
        {tabs.map((tab) => (
          <Base.Tab
            key={tab.value}
            value={tab.value}
            className={(inner ? innerLookOf : lookOf)(tab.value === value)}
          >
            {tab.label}
          </Base.Tab>
        ))}
      </Base.List>
      <Base.Panel value={value} tabIndex={-1} className={clsx('outline-none', inner ? 'pt-3' : 'pt-4')}>
        {children}
      </Base.Panel>
    </Base.Root>
  )
}

interface TabLinksProps {
  label: string
  links: { href: string; label: ReactNode; current: boolean }[]
}

/** Tabs that are pages. */
export function TabLinks({ label, links }: TabLinksProps): ReactNode {
  return (
    <nav aria-label={label} className={listLook}>
      {links.map((link) => (
        <Link
          key={link.href}
          href={link.href}
          prefetch={false}
          aria-current={link.current ? 'page' : undefined}
          className={lookOf(link.current)}
        >
          {link.label}
        </Link>
      ))}
    </nav>
  )
}
