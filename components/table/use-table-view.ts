import { useSearchParams } from 'next/navigation'
import { useEffect, useMemo } from 'react'
import { changeSearch, readView, rememberTableSearch, type TableView } from '@/lib/client/table-view'

/** `replace` amends the current step of the browser's history, as while typing. */
export type ChangeView = (change: TableView, step?: 'push' | 'replace') => void

const changeView: ChangeView = (change, step = 'push') => {
  const search = changeSearch(location.search, change)
  if (search === location.search) return
  history[`${step}State`](null, '', location.pathname + search)
}

/** The URL is the only place where a table's view is kept. */
export function useTableView(name: string): { view: TableView; search: string; change: ChangeView } {
  const search = useSearchParams().toString()
  const view = useMemo(() => readView(search), [search])
  useEffect(() => rememberTableSearch(name, search), [name, search])
  return { view, search, change: changeView }
}
