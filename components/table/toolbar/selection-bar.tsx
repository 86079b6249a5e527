import { useMutation } from '@tanstack/react-query'
import { Download, Pencil, Play, Trash2, X } from 'lucide-react'
import type { ReactNode } from 'react'
import { Button, IconButton } from '@/components/ui/button'
import { Menu } from '@/components/ui/overlays/menu'
import { toast } from '@/components/ui/overlays/toast'
import { formatNumber } from '@/lib/client/format'
import { countExactly } from '@/lib/client/table/rows'
import type { Table } from '../use-table'
import { SelectionOffers } from './selection-offers'

export function SelectionBar({ table }: { table: Table }): ReactNode {
  const { collection, selection, matching, total, settled, setDialog } = table
  const { can, operations, policy } = collection
  const selectAll = useMutation({
    mutationFn: () => countExactly(collection.name, matching),
    onError: (error) => toast.error('The matches could not be counted', { description: error.message }),
  })
  if (!selection.value) return null
  const { count } = selection.value
  const isAll = 'matching' in selection.value
  const isWhole = isAll && !(matching.where ?? matching.q ?? matching.search ?? matching.filter)
  const exactTotal = total?.estimated === false ? total.total : undefined

  return (
    <section
      aria-label="Selection"
      className="popup absolute inset-x-2 bottom-15 z-10 mx-auto flex w-fit flex-wrap items-center justify-center gap-1 rounded-xl p-1.5 pl-4"
    >
      <p role="status" className="mr-1 font-medium tabular-nums">
        {isAll && 'All '}
        {formatNumber(count)} selected
      </p>
      {!isAll && exactTotal !== count && (
        <Button
          variant="ghost"
          className="px-2 text-accent!"
          disabled={!settled}
          busy={selectAll.isPending}
          onClick={() => selectAll.mutate(undefined, { onSuccess: selection.selectAll })}
        >
          Select all {exactTotal === undefined ? '' : `${formatNumber(exactTotal)} `}that match
        </Button>
      )}
      <span className="mx-1 h-5 border-l max-sm:h-0 max-sm:basis-full" />
      {can.patch && (
        <Button variant="ghost" className="px-2" onClick={() => setDialog({ bulk: 'edit' })}>
          <Pencil /> Edit
        </Button>
      )}
      {operations.length > 0 && (
        <Menu
          side="top"
          trigger={
            <Button variant="ghost" className="px-2">
              <Play /> Run
            </Button>
          }
        >
          <SelectionOffers
            collection={collection}
            selection={selection.value}
            onChoose={(operation) => setDialog({ bulk: { operation } })}
          />
        </Menu>
      )}
      {(policy.fetchWhole || !isWhole) && (
        <Button variant="ghost" className="px-2" onClick={() => setDialog('export')}>
          <Download /> Export
        </Button>
      )}
      {can.delete && (
        <Button variant="ghost" className="px-2 text-danger!" onClick={() => setDialog({ bulk: 'delete' })}>
          <Trash2 /> Delete
        </Button>
      )}
      <IconButton label="Clear the selection" onClick={selection.clear} icon={X} />
    </section>
  )
}
