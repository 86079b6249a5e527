import { type ReactNode, useState } from 'react'
import { asSentence } from '@/components/fields/check'
import { memberOf } from '@/components/fields/json'
import type { Table } from '@/components/table/use-table'
import { Checkbox } from '@/components/ui/checkbox'
import { Dialog } from '@/components/ui/overlays/dialog'
import { Field } from '@/components/ui/field'
import { Input } from '@/components/ui/input'
import { Notice } from '@/components/ui/notice'
import { toast } from '@/components/ui/overlays/toast'
import { ApiError } from '@/lib/client/requests/api'
import { usePins, useSaveFilter, viewOfSaved } from '@/lib/client/data/saved-filters'
import { NO_FILTER } from '@/lib/client/table/table-view'
import type { SavedFilterInput } from '@/lib/protocol/saved-filter'
import { parametersIn } from '../placeholders'
import { derivedIn } from '../period-parameters'
import { useFilterTree } from '../use-filter-tree'
import { viewForEditing } from './saved-view'
import { SharingField } from './sharing-field'

/** What the table shows now, as a saved filter keeps it. */
function contentsOf({
  collection,
  view,
  activeFilter: { saved },
  columns,
}: Table): Omit<SavedFilterInput, 'name'> {
  const { where = {}, q, search } = saved && view.filter ? viewForEditing(saved, view) : view
  const parameters = parametersIn(where).map((name) => {
    const isList = Array.isArray(memberOf(view.params, name))
    return [name, saved?.parameters?.[name] ?? { isRequired: true, ...(isList && { isArray: true }) }]
  })
  return {
    collection: collection.name,
    where,
    q,
    search,
    sort: view.sort,
    columns: columns.paths,
    parameters: Object.fromEntries(parameters),
  }
}

/** With `copy`, the active filter stays as it is, and another is saved. */
export default function SaveDialog({ table, copy }: { table: Table; copy: boolean }): ReactNode {
  const onClose = (): void => table.setDialog(undefined)
  const source = table.activeFilter.saved
  const original = !copy && source?.canEdit ? source : undefined
  const pins = usePins()
  const save = useSaveFilter()
  const [name, setName] = useState(original?.name ?? (source ? `${source.name} (copy)` : ''))
  const [nameFault, setNameFault] = useState<string>()
  const [sharedWith, setSharedWith] = useState(original?.sharedWith ?? [])
  const [pinned, setPinned] = useState(pins.pinned.some(({ _id }) => _id === original?._id))
  const contents = contentsOf(table)
  const derived = derivedIn(useFilterTree(table.collection, contents.where))
  const asked = Object.keys(contents.parameters ?? {}).filter((parameter) => !derived.includes(parameter))

  function submit(): void {
    if (!name.trim()) return setNameFault('Give the filter a name.')
    const input = { ...contents, name: name.trim(), sharedWith, pinned: original?.pinned }
    save.mutate(
      { id: original?._id, input },
      {
        onError(error) {
          const issue = error instanceof ApiError ? error.issues.find((fault) => fault.name)?.name : undefined
          setNameFault(issue && asSentence(issue, 'This'))
        },
        onSuccess(filter) {
          pins.setPinned(filter, pinned)
          table.change({ ...NO_FILTER, ...viewOfSaved(filter), params: table.view.params }, 'replace')
          toast.success(`Saved “${filter.name}”`)
          table.closeBuilder()
          onClose()
        },
      },
    )
  }

  return (
    <Dialog
      size="sm"
      title={original ? `Update “${original.name}”` : 'Save filter'}
      description="Keeps the conditions, search, sort and columns that the table has now."
      onClose={onClose}
      onSubmit={submit}
      submit={{ label: original ? 'Update filter' : 'Save filter', busy: save.isPending }}
    >
      <div className="space-y-4">
        <Field
          label="Name"
          error={nameFault}
          help={asked.length > 0 && `Asks for ${asked.join(', ')} at each run.`}
        >
          {(control) => (
            <Input
              {...control}
              value={name}
              onChange={(event) => {
                setName(event.target.value)
                setNameFault(undefined)
                save.reset()
              }}
            />
          )}
        </Field>
        <SharingField sharedWith={sharedWith} onChange={setSharedWith} />
        <Checkbox
          label="Pin to my sidebar"
          checked={pinned}
          onChange={(event) => setPinned(event.target.checked)}
        />
        {save.error && !nameFault && <Notice tone="danger">{save.error.message}</Notice>}
      </div>
    </Dialog>
  )
}
