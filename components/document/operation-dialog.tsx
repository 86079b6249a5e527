import { keepPreviousData, useQuery, useQueryClient } from '@tanstack/react-query'
import { useState, type ReactNode } from 'react'
import { ASK, WillWait } from '@/components/asking/approval-note'
import { problemsIn } from '@/components/fields/check'
import { sameJson } from '@/components/fields/json'
import { blankOf } from '@/components/fields/kinds'
import { Prose } from '@/components/fields/prose'
import { NoteButton } from '@/components/form/note-button'
import { ParameterForm } from '@/components/form/parameter-form'
import { useUndoToast } from '@/components/history/use-undo'
import { Dialog } from '@/components/ui/overlays/dialog'
import { useDebounce } from '@/lib/client/browser/debounce'
import { runOperation, type Version } from '@/lib/client/data/documents'
import { unlessHeld } from '@/lib/client/requests/approval'
import { refreshData } from '@/lib/client/requests/query'
import type { Json, JsonObject } from '@/lib/protocol/json'
import type { CollectionManifest, OperationSummary } from '@/lib/protocol/manifest'
import { Preview } from './preview'
import { ResultDialog, shortResult } from './result-dialog'

interface OperationDialogProps {
  collection: CollectionManifest
  documentKey: string
  version: Version
  operation: OperationSummary
  onClose(): void
}

export function OperationDialog({
  collection,
  documentKey,
  version: { etag, body },
  operation,
  onClose,
}: OperationDialogProps): ReactNode {
  const client = useQueryClient()
  const confirm = useUndoToast()
  const [note, setNote] = useState('')
  const pause = useDebounce()
  const [previewed, setPreviewed] = useState(() => blankOf(operation.parameters) as JsonObject)
  const isComplete = problemsIn(operation.parameters, previewed).length === 0
  // Once it has run, the next version is its own result, and a preview on top of that would only confuse.
  const [isRunning, setRunning] = useState(false)
  const [shown, setShown] = useState<{ result: Json; report(): void }>()
  const tryOut = (values: JsonObject): Promise<Version> =>
    runOperation(collection.name, documentKey, operation.name, values, {
      dryRun: true,
      preview: operation.preview,
    })
  const dryRun = useQuery({
    queryKey: ['preview', collection.name, documentKey, operation.name, etag, previewed],
    queryFn: () => tryOut(previewed),
    enabled: Boolean(operation.preview || collection.needsApproval) && isComplete && !isRunning,
    placeholderData: keepPreviousData,
    gcTime: 0,
  })
  const willWait = Boolean(dryRun.data?.body._needsApproval)

  async function run(values: JsonObject): Promise<void> {
    // The button may speak of an amount that has just been lowered. Then it must not run what it offered to ask for.
    if (willWait && (!sameJson(values, previewed) || dryRun.isPlaceholderData)) {
      pause.flush()
      if (!(await tryOut(values)).body._needsApproval) return
    }
    setRunning(true)
    try {
      const { changeId, body: reply } = await runOperation(
        collection.name,
        documentKey,
        operation.name,
        values,
        {
          etag,
          note,
          isKnownToWait: willWait,
        },
      )
      const result = reply._result ?? ''
      const short = shortResult(result)
      const report = (): void => {
        const outcome = short || (changeId ? 'done' : 'no change was recorded')
        confirm(`${operation.title}: ${outcome}`, changeId, { namesEffects: true })
        onClose()
      }
      // The offer to undo waits, or it would run out behind the dialog.
      if (short === undefined) setShown({ result, report })
      else report()
    } catch (error) {
      setRunning(false)
      throw error
    } finally {
      void refreshData(client)
    }
  }

  if (shown) return <ResultDialog title={operation.title} result={shown.result} onClose={shown.report} />
  return (
    <Dialog
      role={operation.danger && 'alertdialog'}
      title={operation.danger ? `${operation.title}?` : operation.title}
      description={body._display?.label}
      onClose={onClose}
    >
      {operation.description && (
        <div className="mb-4 text-muted">
          <Prose>{operation.description}</Prose>
        </div>
      )}
      <ParameterForm
        shape={operation.parameters}
        submitLabel={willWait ? ASK : operation.danger ? operation.title : 'Run'}
        danger={operation.danger}
        onChange={(values) => pause.soon(() => setPreviewed(values))}
        onSubmit={(values) => unlessHeld(run(values), onClose)}
        onCancel={operation.danger && onClose}
      >
        {operation.preview ? (
          <section aria-label="Preview" aria-live="polite" className="rounded-lg border bg-canvas p-3">
            <h3 className="mb-2 text-xs font-medium text-faint">What it changes in this document</h3>
            {isComplete ? (
              <Preview shape={collection.shape} dryRun={dryRun} />
            ) : (
              <p className="text-muted">Fill in the fields to see.</p>
            )}
          </section>
        ) : (
          !willWait && (
            <p className="text-muted">This operation has no preview. Nothing happens until you run it.</p>
          )
        )}
        {willWait ? (
          <WillWait note={note} onChange={setNote} />
        ) : (
          <NoteButton className="-ml-2.5" note={note} onChange={setNote} />
        )}
      </ParameterForm>
    </Dialog>
  )
}
