import type { UseInfiniteQueryResult } from '@tanstack/react-query'
import type { ReactNode } from 'react'
import { Button } from '@/components/ui/button'
import { Loading } from '@/components/ui/skeleton'
import { ErrorState } from '@/components/ui/states'

interface PagedListProps<Item> {
  label: string
  pages: UseInfiniteQueryResult<Item[]>
  /** The words of the button that adds a page. */
  more: string
  empty?: ReactNode
  children(item: Item, index: number): ReactNode
}

export function PagedList<Item>({ label, pages, more, empty, children }: PagedListProps<Item>): ReactNode {
  const { data, error, refetch, hasNextPage, isFetchingNextPage, fetchNextPage } = pages
  if (!data) return error ? <ErrorState error={error} onRetry={refetch} /> : <Loading />
  if (data.length === 0 && !hasNextPage) return empty
  return (
    <>
      <ol aria-label={label} className="card divide-y overflow-hidden empty:hidden">
        {data.map(children)}
      </ol>
      {hasNextPage && (
        <div className="mt-4 text-center">
          <Button busy={isFetchingNextPage} onClick={() => fetchNextPage()}>
            {more}
          </Button>
        </div>
      )}
    </>
  )
}
