import { Download } from 'lucide-react'
import type { ReactNode } from 'react'
import { Button } from '@/components/ui/button'
import { Checkbox } from '@/components/ui/checkbox'
import { Notice } from '@/components/ui/notice'
import type { BatchResult } from '@/lib/client/data/batch-run'
import { formatCount } from '@/lib/client/format'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import type { BatchReply } from '@/lib/protocol/transfer'
import { BatchReport, writtenCount } from './batch-report'
import { saveFile } from './save-file'

interface ImportReportProps {
  result: BatchResult<BatchReply>
  fileName: string
  collection: CollectionManifest
  /** Given while the person can still choose to skip the invalid rows. */
  skipping?: { isOn: boolean; onChange: (isOn: boolean) => void }
  children?: ReactNode
}

export function ImportReport({
  result,
  fileName,
  collection,
  skipping,
  children,
}: ImportReportProps): ReactNode {
  const { _summary: summary, _file: file, failedRows } = result
  const leftOut = file?.columns.filter(({ use }) => use !== 'imported').map(({ header }) => header) ?? []
  const rows = formatCount(summary.failed, 'row')
  const download = (): void => {
    const extension = file?.headerRow === undefined ? 'jsonl' : file.format === 'tsv' ? 'tsv' : 'csv'
    saveFile(`${fileName.replace(/\.\w+$/, '')}-problems.${extension}`, new Blob(failedRows))
  }
  return (
    <BatchReport
      reply={result}
      shape={collection.shape}
      counts={['created', 'updated', 'unchanged', 'failed']}
    >
      {result.cancelled && (
        <Notice tone="warning">The import was stopped. What it had written is counted above.</Notice>
      )}
      {file?.warnings.map((warning) => (
        <Notice key={warning} tone="warning">
          {warning}
        </Notice>
      ))}
      {summary.failed > 0 && (
        <div className="space-y-3">
          <Notice tone="warning">
            {skipping
              ? `${rows} cannot be imported. Unless you skip ${summary.failed === 1 ? 'it' : 'them'}, nothing is written.`
              : `Skipped ${rows}.`}
          </Notice>
          <div className="flex flex-wrap items-center justify-between gap-2">
            {skipping && writtenCount(summary) > 0 && (
              <Checkbox
                label={`Skip ${rows} and import the rest`}
                checked={skipping.isOn}
                onChange={({ target }) => skipping.onChange(target.checked)}
              />
            )}
            <Button size="sm" onClick={download}>
              <Download /> Download{' '}
              {summary.failed === 1 ? 'the row with its reason' : 'the rows with their reasons'}
            </Button>
          </div>
        </div>
      )}
      {skipping && summary.created > 0 && !collection.can.delete && (
        <Notice tone="warning">
          You may not delete {collection.pluralTitle.toLowerCase()}, so Undo will not remove the new ones.
        </Notice>
      )}
      {leftOut.length > 0 && (
        <p className="text-muted wrap-anywhere">Columns left out: {leftOut.join(', ')}.</p>
      )}
      {children}
    </BatchReport>
  )
}
