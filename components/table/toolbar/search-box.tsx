import { Search, X } from 'lucide-react'
import { type ReactNode, useRef, useState } from 'react'
import { IconButton } from '@/components/ui/button'
import { Input } from '@/components/ui/input'
import { Kbd } from '@/components/ui/kbd'
import { useDebounce } from '@/lib/client/browser/debounce'
import { useHotkey } from '@/lib/client/browser/hotkey'
import { focusRows } from '../grid/grid-focus'
import { useExternalChange } from '@/lib/client/browser/external-change'
import type { Table } from '../use-table'

export function SearchBox({ table: { collection, view, change } }: { table: Table }): ReactNode {
  const input = useRef<HTMLInputElement>(null)
  const debounce = useDebounce()
  // Text in quotes is literal, and a text index can serve it.
  const sought = view.search ?? (view.q ? `"${view.q}"` : '')
  const [text, setText] = useState(sought)
  const noteSent = useExternalChange(sought, () => setText(sought))
  useHotkey('/', () => input.current?.select())

  function type(next: string): void {
    setText(next)
    debounce.soon(() => {
      noteSent(next)
      const q = /^"(.+)"$/.exec(next)?.[1]
      change({ q, search: q ? undefined : next }, sought && next ? 'replace' : 'push')
    })
  }

  function clear(): void {
    type('')
    debounce.flush()
    input.current?.focus()
  }

  return (
    <div role="search" className="relative flex w-64 items-center max-sm:w-full">
      <Search className="pointer-events-none absolute left-2.5 text-faint" />
      <Input
        ref={input}
        type="search"
        aria-label={`Search ${collection.pluralTitle}`}
        placeholder={`Search ${collection.pluralTitle.toLowerCase()}`}
        className="px-8 [&::-webkit-search-cancel-button]:hidden"
        value={text}
        onChange={(event) => type(event.target.value)}
        onBlur={debounce.flush}
        onKeyDown={(event) => {
          if (event.key === 'Enter') debounce.flush()
          if (event.key !== 'ArrowDown') return
          event.preventDefault()
          focusRows()
        }}
      />
      {text ? (
        <IconButton label="Clear search" size="sm" className="absolute right-0.5" onClick={clear} icon={X} />
      ) : (
        <span aria-hidden className="pointer-events-none absolute right-1.5 flex max-sm:hidden">
          <Kbd>/</Kbd>
        </span>
      )}
    </div>
  )
}
