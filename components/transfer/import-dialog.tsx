import { keepPreviousData, useQuery } from '@tanstack/react-query'
import { useId, useState, type ReactNode } from 'react'
import { ASK, WillWait } from '@/components/asking/approval-note'
import { NoteButton } from '@/components/form/note-button'
import { Button } from '@/components/ui/button'
import { Dialog } from '@/components/ui/overlays/dialog'
import { Notice } from '@/components/ui/notice'
import { Loading } from '@/components/ui/skeleton'
import { api } from '@/lib/client/requests/api'
import { useBatchRun, type BatchRequest } from '@/lib/client/data/batch-run'
import { formatCount } from '@/lib/client/format'
import { apiPath } from '@/lib/client/urls'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import { formatOfName } from '@/lib/protocol/file-formats'
import type { FileReport, ImportOptions, InspectionReply } from '@/lib/protocol/transfer'
import { writtenCount } from './batch-report'
import { DoneButtons } from './done-buttons'
import { FileDrop } from './file-drop'
import { ImportReport } from './import-report'
import { ImportSettings } from './import-settings'
import { RunProgress, StopButton } from './run-progress'

interface ImportDialogProps {
  collection: CollectionManifest
  onClose: () => void
}

export default function ImportDialog({ collection, onClose }: ImportDialogProps): ReactNode {
  const [file, setFile] = useState<File>()
  const title = `Import ${collection.pluralTitle.toLowerCase()}`
  if (file)
    return <FileImport {...{ collection, file, title, onClose }} onRestart={() => setFile(undefined)} />
  return (
    <Dialog
      size="lg"
      title={title}
      description="You will see what would change before anything is written."
      onClose={onClose}
    >
      <FileDrop onFile={setFile} />
    </Dialog>
  )
}

interface FileImportProps extends ImportDialogProps {
  file: File
  title: string
  onRestart: () => void
}

function FileImport({ collection, file, title, onClose, onRestart }: FileImportProps): ReactNode {
  const path = `/_/import${apiPath(collection.name)}`
  const [options, setOptions] = useState<ImportOptions>({
    format: formatOfName(file.name),
    fileName: file.name,
  })
  const { clearEmpty, skipInvalid, timeZone, ...reading } = options
  const inspection = useQuery({
    queryKey: ['inspection', useId(), reading],
    queryFn: ({ signal }) =>
      api<InspectionReply>(path, {
        method: 'POST',
        query: { ...reading, inspect: true },
        body: file,
        signal,
      }),
    placeholderData: keepPreviousData,
    staleTime: Infinity,
    gcTime: 0,
  })
  const [note, setNote] = useState('')
  const check = useBatchRun()
  const write = useBatchRun(onClose)
  // The settings have named every column that matches nothing.
  const request: BatchRequest = { path, query: { ...options, ignoreUnknown: true }, body: file }
  const running = [write, check].find(({ isRunning }) => isRunning)
  const error = write.error ?? check.error ?? inspection.error

  let body: ReactNode
  let footer: ReactNode
  if (running) {
    body = <RunProgress run={running} />
    footer = <StopButton run={running} />
  } else if (write.result) {
    body = <ImportReport result={write.result} fileName={file.name} collection={collection} />
    footer = <DoneButtons changeId={write.result.changeId} onClose={onClose} />
  } else if (check.result) {
    const { _summary: summary, _needsApproval: willWait } = check.result
    const skipping = {
      isOn: skipInvalid ?? false,
      onChange: (isOn: boolean) => setOptions({ ...options, skipInvalid: isOn }),
    }
    body = (
      <ImportReport result={check.result} fileName={file.name} collection={collection} skipping={skipping}>
        {willWait && <WillWait note={note} onChange={setNote} />}
      </ImportReport>
    )
    footer = (
      <>
        {!willWait && <NoteButton compact className="mr-auto -ml-2.5" note={note} onChange={setNote} />}
        <Button autoFocus onClick={() => [check, write].forEach((run) => run.reset())}>
          Back
        </Button>
        <Button
          variant="primary"
          disabled={writtenCount(summary) === 0 || (summary.failed > 0 && !skipInvalid)}
          onClick={() => write.start({ ...request, note })}
        >
          {writtenCount(summary) === 0
            ? 'Nothing to import'
            : willWait
              ? ASK
              : `Import ${formatCount(writtenCount(summary), 'row')}`}
        </Button>
      </>
    )
  } else {
    const isSettled = inspection.data?._questions.length === 0 && Boolean(inspection.data._file?.rows)
    footer = (
      <>
        <Button onClick={onRestart}>Choose another file</Button>
        <Button
          variant="primary"
          busy={inspection.isFetching}
          disabled={!isSettled}
          onClick={() => check.start({ ...request, query: { ...request.query, dryRun: true } })}
        >
          Check the rows
        </Button>
      </>
    )
  }
  return (
    <Dialog
      size="lg"
      title={write.result ? (write.result.cancelled ? 'Import stopped' : 'Import finished') : title}
      description={describeFile(file, inspection.data?._file)}
      footer={footer}
      onClose={write.isRunning ? undefined : onClose}
    >
      {error && !running && (
        <Notice tone="danger" className="mb-4">
          {error.message}
        </Notice>
      )}
      {body}
      {/* Kept while hidden, so that going back finds the questions as they were answered. */}
      <div hidden={body !== undefined}>
        {inspection.data ? (
          <ImportSettings inspection={inspection.data} options={options} onChange={setOptions} />
        ) : (
          inspection.isPending && <Loading />
        )}
      </div>
    </Dialog>
  )
}

function describeFile({ name }: File, report: FileReport | null | undefined): string {
  if (!report) return name
  const { rows, sheet, headerRow = 1, encoding = 'utf-8' } = report
  const facts = [
    name,
    sheet && `sheet ${sheet}`,
    encoding !== 'utf-8' && encoding,
    headerRow > 1 && `header in row ${headerRow}`,
    formatCount(rows, 'row'),
  ]
  return facts.filter(Boolean).join(' · ')
}
