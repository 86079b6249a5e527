import dynamic from 'next/dynamic'
import { type ReactNode, useState } from 'react'
import type { BulkAction, Table } from './use-table'

const ImportDialog = dynamic(() => import('@/components/transfer/import-dialog'))
const ExportDialog = dynamic(() => import('@/components/transfer/export-dialog'))
const BulkDialog = dynamic(() => import('@/components/transfer/bulk-dialog'))
const PinDialog = dynamic(() => import('@/components/dashboards/pin-dialog'))
const SaveDialog = dynamic(() => import('@/components/filters/saved/save-dialog'))
const ParametersDialog = dynamic(() => import('@/components/filters/parameters-dialog'), { ssr: false })
const DeleteFilterDialog = dynamic(() => import('@/components/filters/saved/delete-filter-dialog'))

/** Holds on to the selection that it opened with, because the table clears its own when the change is done. */
function Bulk({ table, action }: { table: Table; action: BulkAction }): ReactNode {
  const [selection] = useState(table.selection.value)
  return (
    selection && (
      <BulkDialog
        collection={table.collection}
        selection={selection}
        action={action}
        onClose={() => table.setDialog(undefined)}
        onDone={table.selection.clear}
      />
    )
  )
}

/** The dialogs of a table. The code of each loads when it is first opened. */
export function TableDialogs({ table }: { table: Table }): ReactNode {
  const { collection, activeFilter, dialog } = table
  const onClose = (): void => table.setDialog(undefined)
  if (activeFilter.asking) return <ParametersDialog key={table.view.filter} table={table} />
  if (typeof dialog === 'object' && 'pin' in dialog) return <PinDialog table={table} pin={dialog.pin} />
  if (typeof dialog === 'object') return <Bulk table={table} action={dialog.bulk} />
  switch (dialog) {
    case 'import':
      return <ImportDialog collection={collection} onClose={onClose} />
    case 'export':
      return <ExportDialog table={table} onClose={onClose} />
    case 'save':
    case 'copy':
      return <SaveDialog table={table} copy={dialog === 'copy'} />
    case 'parameters':
      return <ParametersDialog table={table} />
    case 'deleteFilter':
      return activeFilter.saved && <DeleteFilterDialog table={table} filter={activeFilter.saved} />
  }
}
