import { CircleAlert, SearchX, TriangleAlert } from 'lucide-react'
import type { ReactNode } from 'react'
import { viewForEditing } from '@/components/filters/saved/saved-view'
import { Button, LinkButton } from '@/components/ui/button'
import { EmptyState, ErrorState } from '@/components/ui/states'
import { ApiError } from '@/lib/client/requests/api'
import { FIRST_PAGE, NO_FILTER } from '@/lib/client/table/table-view'
import { urls } from '@/lib/client/urls'
import type { Table } from './use-table'

/** Says why there are no rows, and offers the next step. */
export function TableState({ table }: { table: Table }): ReactNode {
  const { collection, view, change, rows, page, activeFilter, openBuilder } = table
  const { name, title, can } = collection
  const plural = collection.pluralTitle.toLowerCase()
  const isFiltered = Boolean(view.where ?? view.q ?? view.search ?? view.filter)
  const showAll = (
    <Button onClick={() => change({ ...NO_FILTER, sort: undefined, limit: undefined })}>
      Show all {plural}
    </Button>
  )

  if (activeFilter.problem) {
    const { saved } = activeFilter
    const mend = (): void => {
      if (saved) change(viewForEditing(saved, view))
      openBuilder()
    }
    return (
      <EmptyState icon={TriangleAlert} title="This filter cannot run" description={activeFilter.problem}>
        {saved?.canEdit && (
          <Button variant="primary" onClick={mend}>
            Edit conditions
          </Button>
        )}
        {showAll}
      </EmptyState>
    )
  }
  if (!activeFilter.ready) return null
  if (rows.error) {
    const isViewAtFault =
      rows.error instanceof ApiError &&
      rows.error.status !== 401 &&
      rows.error.status > 0 &&
      table.search !== ''
    if (!isViewAtFault) return <ErrorState error={rows.error} onRetry={rows.refetch} />
    const isOverLimit = rows.error instanceof ApiError && rows.error.code === 'over_limit'
    return (
      <div role="alert">
        <EmptyState icon={CircleAlert} title="This view could not be shown" description={rows.error.message}>
          <Button onClick={() => rows.refetch()}>Try again</Button>
          {view.search && isOverLimit && (
            <Button onClick={() => change({ q: view.search, search: undefined })}>
              Search for the exact text
            </Button>
          )}
          {view.where && <Button onClick={() => openBuilder()}>Edit the filter</Button>}
          {showAll}
        </EmptyState>
      </div>
    )
  }
  if (!page || page._items.length > 0) return null
  if (view.cursor || (view.page ?? 1) > 1) {
    return (
      <EmptyState icon={SearchX} title="Nothing on this page" description="The list ends before it.">
        <Button onClick={() => change(FIRST_PAGE)}>Go to the first page</Button>
      </EmptyState>
    )
  }
  if (isFiltered) {
    return (
      <EmptyState
        icon={SearchX}
        title={`No ${plural} match`}
        description="Try other words, or fewer conditions."
      >
        <Button onClick={() => change(NO_FILTER)}>Clear search and filters</Button>
      </EmptyState>
    )
  }
  return (
    <EmptyState
      title={`No ${plural} yet`}
      description={
        can.create
          ? 'Create the first one, or bring them in from a spreadsheet.'
          : 'There are none that you may see.'
      }
    >
      {can.create && (
        <LinkButton variant="primary" href={urls.newDocument(name)}>
          Create {title.toLowerCase()}
        </LinkButton>
      )}
      {can.create && <Button onClick={() => table.setDialog('import')}>Import a file</Button>}
      {!can.create && <LinkButton href={urls.collectionDocs(name)}>Read the docs</LinkButton>}
    </EmptyState>
  )
}
