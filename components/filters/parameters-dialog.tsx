import type { ReactNode } from 'react'
import { ParameterForm } from '@/components/form/parameter-form'
import type { Table } from '@/components/table/use-table'
import { Dialog } from '@/components/ui/overlays/dialog'
import type { JsonObject } from '@/lib/protocol/json'
import { viewWithoutActiveFilter } from './saved/saved-view'
import { askedShape, sentParams, shownParams } from './period-parameters'
import { useSavedTree } from './use-filter-tree'

export default function ParametersDialog({ table }: { table: Table }): ReactNode {
  const { activeFilter, view, change, setDialog } = table
  const root = useSavedTree(table)
  if (!activeFilter.summary) return null
  const { title, description, parameters } = activeFilter.summary

  function run(params: JsonObject): void {
    change({ params: sentParams(root, params) }, activeFilter.asking ? 'replace' : 'push')
    setDialog(undefined)
  }
  /** A filter that has never had its values cannot stay. */
  const cancel = (): void =>
    activeFilter.asking ? change(viewWithoutActiveFilter(table), 'replace') : setDialog(undefined)

  return (
    <Dialog title={title} description={description} size="sm" onClose={cancel}>
      <ParameterForm
        shape={askedShape(root, parameters)}
        initial={shownParams(root, view.params)}
        submitLabel="Run filter"
        onSubmit={run}
        onCancel={cancel}
      />
    </Dialog>
  )
}
