import { useMutation, useQueryClient } from '@tanstack/react-query'
import { type ReactNode, useState } from 'react'
import { ASK } from '@/components/asking/approval-note'
import { useWillWait } from '@/components/asking/use-will-wait'
import { asSentence, problemWith } from '@/components/fields/check'
import { sameJson, valueAt } from '@/components/fields/json'
import { ValueCell } from '@/components/fields/value-cell'
import { ValueInput } from '@/components/fields/value-input'
import { uploadProblemIn } from '@/components/files/uploads'
import { FileHolderContext } from '@/components/files/use-file'
import { useUndoToast } from '@/components/history/use-undo'
import { Button } from '@/components/ui/button'
import { FieldError } from '@/components/ui/field'
import { Notice } from '@/components/ui/notice'
import { Popover } from '@/components/ui/overlays/popover'
import { patchDocument } from '@/lib/client/data/documents'
import { ApiError } from '@/lib/client/requests/api'
import { refreshData } from '@/lib/client/requests/query'
import { unlessHeld } from '@/lib/client/requests/approval'
import { apiPath } from '@/lib/client/urls'
import type { JsonObject } from '@/lib/protocol/json'
import type { Display } from '@/lib/protocol/replies'
import type { TableField, TableFields } from '../columns/table-fields'
import { saveCell, stepTo, type CellChange } from './save-cell'
import type { Table } from '../use-table'

export interface EditedCell {
  field: TableField
  item: JsonObject
  display: Display
  anchor: HTMLElement
}

/** A rule may fault another field than the one being edited, so each issue names its own. */
function reasonOf(error: Error, fields: TableFields): string {
  const issues = error instanceof ApiError ? error.issues.flatMap((issue) => Object.entries(issue)) : []
  return (
    issues.map(([path, text]) => asSentence(text, fields.get(path)?.label ?? path)).join(' ') || error.message
  )
}

interface CellEditorProps {
  table: Table
  cell: EditedCell
  onClose: () => void
}

export default function CellEditor({
  table: { collection, fields },
  cell,
  onClose,
}: CellEditorProps): ReactNode {
  const { field, item, display, anchor } = cell
  const client = useQueryClient()
  const announce = useUndoToast()
  const path = field.path.split('.')
  const save = useMutation({
    mutationFn: (change: CellChange) =>
      unlessHeld(saveCell(apiPath(collection.name, display.key), path, change), close),
  })
  const shown = valueAt(item, path)
  const [value, setValue] = useState(shown)
  const [problem, setProblem] = useState<string>()
  const clash = save.data && 'theirs' in save.data ? save.data : undefined
  const from = clash ? clash.theirs : shown
  const fault = problem ?? (save.error && reasonOf(save.error, fields))
  const findProblem = (): string | undefined =>
    uploadProblemIn(value) ?? problemWith(field.shape, value, field.field)
  const willWait = useWillWait(collection.needsApproval && !sameJson(value, from), value, () =>
    findProblem()
      ? undefined
      : patchDocument(collection.name, display.key, [stepTo(item, path, value)], { dryRun: true }),
  )

  function close(): void {
    onClose()
    anchor.focus()
  }

  function submit(): void {
    if (sameJson(value, from)) return close()
    const found = findProblem()
    setProblem(found)
    if (found) return
    save.mutate(
      { from, to: value },
      {
        onSuccess(outcome) {
          void refreshData(client)
          if (!outcome || 'theirs' in outcome) return
          announce(`Saved ${field.label} of ${display.label}`, outcome.changeId)
          close()
        },
      },
    )
  }

  return (
    <Popover
      open
      anchor={anchor}
      label={`Edit ${field.label}`}
      className="w-80 p-3 has-data-rich-text:w-140"
      // A dialog may have opened over it, to ask for a note.
      onOpenChange={() => save.isPending || close()}
    >
      <form
        noValidate
        onFocus={({ target }) => target instanceof HTMLInputElement && target.select()}
        className="space-y-2.5"
        onSubmit={(event) => {
          event.preventDefault()
          submit()
        }}
      >
        <p className="truncate text-xs text-faint">
          <span className="font-medium text-ink">{field.label}</span> · {display.label}
        </p>
        <FileHolderContext value={display.key}>
          <ValueInput
            autoFocus
            shape={field.shape}
            label={field.label}
            value={value}
            invalid={Boolean(fault)}
            onChange={(next) => {
              setValue(next)
              setProblem(undefined)
            }}
          />
        </FileHolderContext>
        <FieldError>{fault}</FieldError>
        {clash && (
          <Notice tone="warning">
            Someone else has changed this to{' '}
            <strong className="font-semibold">
              <ValueCell shape={field.shape} value={clash.theirs} />
            </strong>
            .
          </Notice>
        )}
        <div className="flex justify-end gap-2">
          <Button size="sm" onClick={close}>
            {clash ? 'Keep theirs' : 'Cancel'}
          </Button>
          <Button size="sm" type="submit" variant="primary" busy={save.isPending}>
            {willWait ? ASK : clash ? 'Save mine' : 'Save'}
          </Button>
        </div>
      </form>
    </Popover>
  )
}
