import { useMutation, useQueryClient } from '@tanstack/react-query'
import { clsx } from 'clsx'
import type { ReactNode } from 'react'
import { alignsRight } from '@/components/fields/kinds'
import { useUndoToast } from '@/components/history/use-undo'
import { directionOf, SortButton } from '@/components/table/columns/sort-button'
import type { Column } from '@/components/table/columns/use-columns'
import { openRow, RowLink } from '@/components/table/grid/open-row'
import { emphasisOf, PathCell } from '@/components/table/grid/path-cell'
import type { Table } from '@/components/table/use-table'
import { Button } from '@/components/ui/button'
import { toast } from '@/components/ui/overlays/toast'
import { fetchDocument, patchDocument } from '@/lib/client/data/documents'
import { refreshData } from '@/lib/client/requests/query'
import { unlessHeld } from '@/lib/client/requests/approval'
import type { Display } from '@/lib/protocol/replies'
import { canDetach, detachSteps } from './attachment'
import type { Relation } from './relations'

interface RelatedRowsProps {
  table: Table
  relation: Relation
  parent: string
}

function DetachButton({
  relation,
  parent,
  row,
}: Omit<RelatedRowsProps, 'table'> & { row: Display }): ReactNode {
  const { name } = relation.collection
  const client = useQueryClient()
  const confirm = useUndoToast()

  /** A row may be minutes old, so the write starts from the document as it is now. */
  async function detach(): Promise<void> {
    const { body, etag } = await fetchDocument(name, row.key)
    const steps = detachSteps(body._item, relation)
    const saved = steps.length > 0 ? await patchDocument(name, row.key, steps, { etag }) : undefined
    confirm(`Detached ${row.label} from ${parent}`, saved?.changeId)
  }

  const { mutate, isPending } = useMutation({
    mutationFn: () => unlessHeld(detach()),
    onError: ({ message }) => toast.error(`${row.label} could not be detached`, { description: message }),
    onSettled: () => refreshData(client),
  })
  return (
    <Button
      size="sm"
      variant="ghost"
      aria-label={`Detach ${row.label}`}
      title={`Take ${parent} out of its “${relation.field.label}”. Nothing is deleted.`}
      busy={isPending}
      onClick={() => mutate()}
    >
      Detach
    </Button>
  )
}

const isRightAligned = ({ field }: Column): boolean => Boolean(field && alignsRight(field.shape))

export function RelatedRows({ table, relation, parent }: RelatedRowsProps): ReactNode {
  const { collection, columns, page, rows } = table
  // The reference itself would say the same in every row.
  const others = columns.shown.filter(
    ({ path, field }) => path !== relation.field.path || field?.shape.kind === 'array' || field?.inArray,
  )
  const shown = others.length > 0 ? others : columns.shown
  return (
    <div className="relative overflow-x-auto">
      <table
        aria-label={`${relation.title} of ${parent}`}
        aria-busy={rows.isPlaceholderData}
        className="w-full border-separate border-spacing-0 text-left"
      >
        <thead className="text-xs text-muted">
          <tr className="*:border-t *:bg-canvas">
            {shown.map((column) => (
              <th
                key={column.path}
                scope="col"
                aria-sort={directionOf(table, column.path)}
                className="h-9 px-3 font-medium"
              >
                <div className={clsx('flex', isRightAligned(column) && 'justify-end pr-5')}>
                  <SortButton table={table} column={column} />
                </div>
              </th>
            ))}
            <th scope="col" className="sticky right-0 w-0 max-md:border-l">
              <span className="sr-only">Actions</span>
            </th>
          </tr>
        </thead>
        <tbody className={clsx(rows.isPlaceholderData && 'opacity-60 transition-opacity delay-200')}>
          {page?._display?.map((row, index) => {
            const item = page._items[index] ?? {}
            return (
              <tr
                key={row.key}
                className="group/row h-9 cursor-pointer bg-surface *:border-t focus-within:bg-canvas hover:bg-canvas"
                onClick={openRow}
              >
                {shown.map((column, place) => (
                  <td
                    key={column.path}
                    className={clsx(
                      'max-w-72 truncate px-3',
                      isRightAligned(column) && 'pr-8 text-right',
                      emphasisOf(shown, place),
                    )}
                  >
                    <PathCell column={column} item={item} display={row} />
                  </td>
                ))}
                <td className="sticky right-0 bg-inherit px-2 max-md:border-l">
                  <div className="flex items-center justify-end gap-1">
                    {canDetach(relation, item) && (
                      <DetachButton relation={relation} parent={parent} row={row} />
                    )}
                    <RowLink collection={collection.name} row={row} />
                  </div>
                </td>
              </tr>
            )
          })}
        </tbody>
      </table>
    </div>
  )
}
