'use client'

import { FileJson, Search } from 'lucide-react'
import { useSearchParams } from 'next/navigation'
import { type ReactNode, useRef, useState } from 'react'
import { Input } from '@/components/ui/input'
import { PageBody, PageHeader } from '@/components/ui/page-layout'
import { useHotkey } from '@/lib/client/browser/hotkey'
import { urls } from '@/lib/client/urls'
import { Contents } from './contents'
import { SearchResults } from './search-results'

export function DocsHome(): ReactNode {
  const searchParams = useSearchParams()
  const sought = searchParams.get('q') ?? ''
  // The address holds the query. It lags behind typing, and until it catches up the typed text is shown.
  const [typed, setTyped] = useState<string>()
  if (typed === sought) setTyped(undefined)
  const query = typed ?? sought
  const input = useRef<HTMLInputElement>(null)
  useHotkey('/', () => input.current?.focus())

  function seek(text: string): void {
    setTyped(text)
    history.replaceState(null, '', urls.docs({ q: text }))
  }

  return (
    <>
      <PageHeader
        title="Docs"
        actions={
          <a href={urls.api('/_/openapi.json')} className="button text-muted hover:bg-subtle hover:text-ink">
            <FileJson />
            OpenAPI
          </a>
        }
      />
      <PageBody className="space-y-8 pb-16">
        <search className="relative block max-w-xl">
          <Search className="pointer-events-none absolute top-3 left-3 text-faint" />
          <Input
            ref={input}
            type="search"
            aria-label="Search the docs"
            placeholder="Search collections, fields and types"
            autoFocus={searchParams.has('q')}
            className="h-10 pl-9"
            value={query}
            onChange={(event) => seek(event.target.value)}
          />
        </search>
        {query.trim() ? <SearchResults query={query} onClear={() => seek('')} /> : <Contents />}
      </PageBody>
    </>
  )
}
