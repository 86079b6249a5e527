import { useEffect, useEffectEvent, useState, type ReactNode } from 'react'
import { ASK, WillWait } from '@/components/asking/approval-note'
import {
  DeleteEffects,
  describeBlock,
  describeRefusal,
  effectsIn,
} from '@/components/document/deleting/delete-effects'
import { type Choice, KEEP, requestFor } from '@/components/document/deleting/referrer-choice'
import { ReferrerOptions } from '@/components/document/deleting/referrer-options'
import { NoteButton } from '@/components/form/note-button'
import { ParameterForm } from '@/components/form/parameter-form'
import { EffectsOf } from '@/components/history/effects'
import type { BulkAction } from '@/components/table/use-table'
import { Button } from '@/components/ui/button'
import { Dialog } from '@/components/ui/overlays/dialog'
import { Notice } from '@/components/ui/notice'
import { ApiError } from '@/lib/client/requests/api'
import { useBatchRun } from '@/lib/client/data/batch-run'
import { useManifest } from '@/lib/client/data/manifest'
import { formatCount, formatNumber } from '@/lib/client/format'
import type { Selection } from '@/lib/client/table/table-query'
import { apiPath } from '@/lib/client/urls'
import type { DeleteEffect } from '@/lib/protocol/deletion'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import type { BulkChange, BulkReply } from '@/lib/protocol/transfer'
import { BatchReport, writtenCount } from './batch-report'
import { BulkEditForm, changeOf, problemOf, type FieldEdit } from './bulk-edit-form'
import { DoneButtons } from './done-buttons'
import { RunProgress, StopButton } from './run-progress'

interface BulkDialogProps {
  collection: CollectionManifest
  selection: Selection
  action: BulkAction | { unset: string[] }
  onClose: () => void
  onDone: () => void
}

export default function BulkDialog({
  collection,
  selection,
  action,
  onClose,
  onDone,
}: BulkDialogProps): ReactNode {
  const operation = collection.operations.find(
    ({ name }) => typeof action === 'object' && 'operation' in action && name === action.operation,
  )
  const asksFirst = action === 'edit' || Boolean(operation?.parameters.fields.length)
  const [change, setChange] = useState<BulkChange>(
    action === 'delete' ? { delete: true } : action === 'edit' ? {} : action,
  )
  const [edits, setEdits] = useState<FieldEdit[]>([{}])
  const [showsProblems, setShowsProblems] = useState(false)
  const [note, setNote] = useState('')
  const check = useBatchRun<BulkReply>()
  const write = useBatchRun<BulkReply>(() => {
    onDone()
    onClose()
  })

  const path = `/_/bulk${apiPath(collection.name)}`
  const chosen = 'keys' in selection ? { ids: selection.keys } : { where: {}, ...selection.matching }
  const startCheck = (next: BulkChange): void =>
    check.start({ path, query: { dryRun: true }, body: { ...chosen, ...next, preview: operation?.preview } })
  const preview = (next: BulkChange): void => {
    setChange(next)
    write.reset()
    startCheck(next)
  }
  const previewAtOnce = useEffectEvent(() => asksFirst || startCheck(change))
  useEffect(() => void previewAtOnce(), [])

  const { collections } = useManifest()
  const effects = check.result?._effects ?? effectsIn(check.error) ?? []
  const block = describeBlock(effects, collections)
  // The effects from before the first choice decide what there is to choose.
  const [referrers, setReferrers] = useState<{ choice: Choice; unchosen: DeleteEffect[] }>()
  const choose = (choice: Choice): void => {
    setReferrers({ choice, unchosen: referrers?.unchosen ?? effects })
    const request = requestFor(choice)
    check.cancel()
    if (request) preview({ delete: true, ...request })
    else [check, write].forEach((run) => run.reset())
  }

  const documents = (count: number): string =>
    formatCount(count, collection.title.toLowerCase(), collection.pluralTitle.toLowerCase())
  const verb = action === 'delete' ? 'Delete' : operation ? `${operation.title}:` : 'Edit'
  const counts =
    action === 'delete' ? (['deleted', 'failed'] as const) : (['updated', 'unchanged', 'failed'] as const)
  const lacksPreview = operation?.preview === false
  const running = [write, check].find(({ isRunning }) => isRunning)
  const error = write.error ?? check.error
  const finish = (): void => {
    if (write.result) onDone()
    onClose()
  }

  let body: ReactNode
  let footer: ReactNode
  if ((referrers || block) && !check.result) {
    // No button here takes the focus, which is still among the options.
    body = check.isRunning ? (
      <RunProgress run={check} />
    ) : (
      check.error && <DeleteEffects collection={collection} effects={effects} />
    )
    footer = (
      <>
        <Button onClick={onClose}>Cancel</Button>
        <Button variant="danger" disabled>
          Delete
        </Button>
      </>
    )
  } else if (running) {
    body = <RunProgress run={running} />
    footer = <StopButton run={running} />
  } else if (write.result) {
    body = (
      <BatchReport reply={write.result} shape={collection.shape} counts={counts}>
        {Boolean(write.result._notApplicable) && (
          <Notice>
            {operation?.title} did not apply to {documents(write.result._notApplicable ?? 0)}, which stayed
            unchanged.
          </Notice>
        )}
        {write.result.cancelled && (
          <Notice tone="warning">The change was stopped. What it had written is counted above.</Notice>
        )}
        {write.result.changeId && <EffectsOf changeId={write.result.changeId} />}
      </BatchReport>
    )
    footer = <DoneButtons changeId={write.result.changeId} onClose={finish} />
  } else if (check.result) {
    const {
      _selection: { count, digest },
      _summary: summary,
      _notApplicable: left = 0,
      _needsApproval: willWait,
    } = check.result
    // An operation may do more than its preview can show, so it also runs where nothing seems to change.
    const affected = operation ? count - left - summary.failed : writtenCount(summary)
    const isStale = write.error instanceof ApiError && write.error.code === 'conflict'
    const confirm = (): void =>
      write.start({
        path,
        query: {},
        note,
        body: { ...chosen, ...change, expectedCount: count, expectedDigest: digest },
      })
    body = !isStale && (
      <BatchReport reply={check.result} shape={collection.shape} counts={lacksPreview ? [] : counts}>
        {left > 0 && (
          <Notice>
            {operation?.title} applies to {formatNumber(count - left)} of the {documents(count)}. The rest
            will stay unchanged.
          </Notice>
        )}
        {lacksPreview && <p>This operation has no preview, so what it will change cannot be shown.</p>}
        {action === 'delete' && <DeleteEffects collection={collection} effects={effects} />}
        {action === 'delete' && !check.result._effects && (
          <Notice tone="warning">
            What refers to these could not be counted, and may be left pointing to nothing. Select fewer to
            see it.
          </Notice>
        )}
        {count !== selection.count && (
          <Notice tone="warning">
            You selected {documents(selection.count)}, and there are now {formatNumber(count)}.
          </Notice>
        )}
        {operation?.preview && summary.unchanged > left && (
          <Notice>
            The preview shows no change to {documents(summary.unchanged - left)}. The operation may do more
            than a preview shows, so it runs on those too.
          </Notice>
        )}
        {summary.failed > 0 && (
          <Notice tone="warning">
            {documents(summary.failed)} cannot be {action === 'delete' ? 'deleted' : 'changed'}, and will be
            skipped. {block}
          </Notice>
        )}
        {willWait && <WillWait note={note} onChange={setNote} />}
      </BatchReport>
    )
    footer = (
      <>
        {!willWait && <NoteButton compact className="mr-auto -ml-2.5" note={note} onChange={setNote} />}
        <Button
          autoFocus={!referrers}
          onClick={asksFirst ? () => [check, write].forEach((run) => run.reset()) : onClose}
        >
          {asksFirst ? 'Back' : 'Cancel'}
        </Button>
        {isStale ? (
          <Button variant="primary" onClick={() => preview(change)}>
            {lacksPreview ? 'Count again' : 'Preview again'}
          </Button>
        ) : (
          <Button
            variant={action === 'delete' || operation?.danger ? 'danger' : 'primary'}
            disabled={affected === 0}
            onClick={confirm}
          >
            {affected === 0
              ? `Nothing to ${action === 'delete' ? 'delete' : 'change'}`
              : willWait
                ? ASK
                : `${action === 'delete' ? 'Delete' : operation ? 'Run on' : 'Change'} ${documents(affected)}`}
          </Button>
        )}
      </>
    )
  } else if (operation && asksFirst) {
    body = (
      <ParameterForm
        shape={operation.parameters}
        initial={change.parameters}
        submitLabel={lacksPreview ? 'Continue' : 'Preview'}
        onSubmit={(parameters) => preview({ ...change, parameters })}
        onCancel={onClose}
      />
    )
  } else {
    const submit = (): void => {
      if (action !== 'edit') preview(change)
      else if (edits.some(problemOf)) setShowsProblems(true)
      else preview(changeOf(edits))
    }
    body = action === 'edit' && (
      <BulkEditForm
        shape={collection.shape}
        edits={edits}
        showsProblems={showsProblems}
        onChange={setEdits}
      />
    )
    footer = (
      <>
        <Button onClick={onClose}>Cancel</Button>
        <Button variant="primary" onClick={submit}>
          Preview
        </Button>
      </>
    )
  }
  return (
    <Dialog
      role={operation?.danger && 'alertdialog'}
      title={`${verb} ${documents(check.result?._selection.count ?? selection.count)}`}
      description={
        write.result
          ? 'Finished.'
          : (operation?.description ?? (!write.isRunning && 'Nothing is written until you confirm.'))
      }
      footer={footer}
      onClose={write.isRunning ? undefined : finish}
    >
      {action === 'delete' && !write.isRunning && !write.result && (
        <div className="mb-4 empty:hidden">
          <ReferrerOptions
            collection={collection}
            isMany={selection.count > 1}
            effects={referrers?.unchosen ?? effects}
            choice={referrers?.choice ?? KEEP}
            onChange={choose}
          />
        </div>
      )}
      {error && !running && (
        <Notice tone="danger" className={body ? 'mb-4' : undefined}>
          {describeRefusal(error, collections)}
        </Notice>
      )}
      {body}
    </Dialog>
  )
}
