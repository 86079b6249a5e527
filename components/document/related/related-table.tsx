import { Link2, Plus, Table2 } from 'lucide-react'
import { type ReactNode, useMemo, useState } from 'react'
import { canPrefill } from '@/components/form/prefilled'
import { Pager } from '@/components/table/toolbar/pager'
import { type Table, useTable } from '@/components/table/use-table'
import { Button, LinkButton } from '@/components/ui/button'
import { Skeleton } from '@/components/ui/skeleton'
import { inSentence } from '@/lib/client/format'
import { formatTotal } from '@/lib/client/table/rows'
import { changeSearch, FIRST_PAGE, readView, viewUrl } from '@/lib/client/table/table-view'
import { urls } from '@/lib/client/urls'
import { AttachDialog } from './attach-dialog'
import { canAttach } from './attachment'
import { RelatedRows } from './related-rows'
import type { Relation } from './relations'

const PAGE_SIZE = 10

/** Says why there are no rows. */
function NoRows({
  table,
  relation,
  parent,
}: {
  table: Table
  relation: Relation
  parent: string
}): ReactNode {
  const { rows, page, view, change, collection } = table
  if (rows.error) {
    return (
      <>
        <p role="alert">{rows.error.message}</p>
        <Button size="sm" onClick={() => (view.sort ? change({ sort: undefined }) : rows.refetch())}>
          {view.sort ? 'Show unsorted' : 'Try again'}
        </Button>
      </>
    )
  }
  if (!page) return <Skeleton className="h-3.5 w-2/5" />
  if (!view.cursor)
    return `No ${inSentence(collection.pluralTitle)} have ${parent} under “${relation.field.label}”.`
  return (
    <>
      Nothing is left on this page.
      <Button size="sm" onClick={() => change(FIRST_PAGE)}>
        Go to the first page
      </Button>
    </>
  )
}

export default function RelatedTable({
  relation,
  parent,
}: {
  relation: Relation
  parent: string
}): ReactNode {
  const { collection, where, title } = relation
  const [search, setSearch] = useState(() => changeSearch('', { where, limit: PAGE_SIZE }))
  const view = useMemo(() => readView(search), [search])
  const table = useTable(collection, {
    view,
    search,
    change: (parts) => setSearch((now) => changeSearch(now, parts)),
  })
  const { page, total } = table
  const [isAttaching, setAttaching] = useState(false)
  const hasRows = Boolean(page?._items.length)
  const isPaged = Boolean(page?._meta.next ?? page?._meta.previous) || view.limit !== PAGE_SIZE
  const canCreate =
    collection.can.create && canPrefill(collection.constructorParameters ?? collection.shape, where)

  return (
    <div className="card overflow-hidden">
      <div className="flex min-h-12 flex-wrap items-center gap-2 px-3 py-2">
        <h2 className="mr-auto flex min-w-0 items-center gap-2 font-semibold wrap-anywhere">
          {title}{' '}
          {total && (
            <span className="rounded bg-subtle px-1.5 text-xs font-medium whitespace-nowrap text-muted tabular-nums">
              {formatTotal(total)}
            </span>
          )}
        </h2>
        <div className="flex flex-wrap gap-2">
          {hasRows && (
            <LinkButton size="sm" variant="ghost" href={viewUrl(collection.name, { where, sort: view.sort })}>
              <Table2 /> Full table
            </LinkButton>
          )}
          {canAttach(relation) && (
            <Button size="sm" onClick={() => setAttaching(true)}>
              <Link2 /> Attach
            </Button>
          )}
          {canCreate && (
            <LinkButton size="sm" href={urls.newDocument(collection.name, { with: where })}>
              <Plus /> New
            </LinkButton>
          )}
        </div>
      </div>
      {hasRows ? (
        <RelatedRows table={table} relation={relation} parent={parent} />
      ) : (
        <div className="flex min-h-15.5 flex-wrap items-center gap-3 border-t px-3 py-2 text-muted wrap-anywhere">
          <NoRows table={table} relation={relation} parent={parent} />
        </div>
      )}
      {hasRows && isPaged && <Pager table={table} of={title} />}
      {isAttaching && (
        <AttachDialog relation={relation} parent={parent} onClose={() => setAttaching(false)} />
      )}
    </div>
  )
}
