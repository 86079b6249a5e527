import { useSearchParams } from 'next/navigation'
import { useEffect, useMemo, useState } from 'react'
import { changeSearch, readView, rememberTableSearch, type TableView } from '@/lib/client/table/table-view'

/** `replace` amends the current step of the browser's history, as while typing. */
export type ChangeView = (change: TableView, step?: 'push' | 'replace') => void

export interface ViewState {
  view: TableView
  /** The view as a query string. */
  search: string
  change: ChangeView
}

const searchNow = (): string => new URLSearchParams(location.search).toString()

/** The URL is the only place where a table page's view is kept. */
export function useTableView(name: string): ViewState {
  const routed = useSearchParams().toString()
  // The router hears of a change some renders later, and a quick next action must not start from the old view.
  const [ahead, setAhead] = useState<string>()
  const search = ahead ?? routed
  const view = useMemo(() => readView(search), [search])
  useEffect(() => rememberTableSearch(name, search), [name, search])

  useEffect(() => {
    const follow = (): void =>
      setAhead((written) => (written === searchNow() && written !== routed ? written : undefined))
    follow()
    addEventListener('popstate', follow)
    return () => removeEventListener('popstate', follow)
  }, [routed])

  const change: ChangeView = (parts, step = 'push') => {
    const next = changeSearch(location.search, parts)
    if (next === location.search) return
    history[`${step}State`](null, '', location.pathname + next)
    setAhead(searchNow())
  }

  return { view, search, change }
}
