import { Eye, SearchX } from 'lucide-react'
import type { ReactNode } from 'react'
import {
  ActivityFilters,
  ClearFilters,
  queryOf,
  useActivityFilter,
} from '@/components/history/activity-filters'
import { Button } from '@/components/ui/button'
import { Notice } from '@/components/ui/notice'
import { Loading } from '@/components/ui/skeleton'
import { EmptyState, ErrorState } from '@/components/ui/states'
import { useAccessLog, type Entries } from '@/lib/client/data/history'
import type { AccessEntry } from '@/lib/protocol/reveals'
import { ExportItem, RevealItem } from './access-entry'

const actions: [string, string][] = [
  ['reveal', 'Reveals'],
  ['export', 'Exports'],
]

function AccessList({ entries }: { entries: Entries<AccessEntry> }): ReactNode {
  const filter = useActivityFilter()
  const { data, error, refetch, hasNextPage, isFetchingNextPage, fetchNextPage } = entries
  if (!data) return error ? <ErrorState error={error} onRetry={refetch} /> : <Loading />
  if (data.length === 0 && !hasNextPage) {
    return Object.keys(filter).length > 0 ? (
      <EmptyState icon={SearchX} title="Nothing matches">
        {!filter.document && <ClearFilters />}
      </EmptyState>
    ) : (
      <EmptyState
        icon={Eye}
        title="No reveals or exports yet"
        description="Who revealed a hidden field or exported documents shows here."
      />
    )
  }
  return (
    <>
      <ol aria-label="Reveals and exports" className="card divide-y empty:hidden">
        {data.map((entry) =>
          entry.action === 'reveal' ? (
            <RevealItem key={entry.id} entry={entry} isNarrowed={filter.document !== undefined} />
          ) : (
            <ExportItem key={entry.id} entry={entry} />
          ),
        )}
      </ol>
      {hasNextPage && (
        <div className="mt-4 text-center">
          <Button busy={isFetchingNextPage} onClick={() => fetchNextPage()}>
            Show earlier ones
          </Button>
        </div>
      )}
    </>
  )
}

export function AccessLog(): ReactNode {
  const filter = useActivityFilter()
  const entries = useAccessLog(queryOf(filter))
  return (
    <>
      <ActivityFilters actors={entries.data?.map(({ actor }) => actor) ?? []} actions={actions} />
      {filter.document && (
        <Notice className="mb-4" action={<ClearFilters />}>
          Only one document’s reveals, and the exports that chose it by its id. An export by a filter may have
          held it too.
        </Notice>
      )}
      <AccessList entries={entries} />
    </>
  )
}
