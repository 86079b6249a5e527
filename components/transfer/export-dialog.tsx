import { useMutation } from '@tanstack/react-query'
import { useEffect, useRef, useState, type ReactNode } from 'react'
import type { Table } from '@/components/table/use-table'
import { Dialog } from '@/components/ui/overlays/dialog'
import { Notice } from '@/components/ui/notice'
import { Progress } from '@/components/ui/progress'
import { apiFetch } from '@/lib/client/requests/api'
import { formatCount, formatNumber } from '@/lib/client/format'
import { sortLocale } from '@/lib/client/table/rows-search'
import { apiPath } from '@/lib/client/urls'
import type { FileFormat } from '@/lib/protocol/file-formats'
import { RadioCards } from '@/components/ui/radio-cards'
import { saveFile } from './save-file'

const formats: { value: FileFormat; label: string; hint: string }[] = [
  { value: 'xlsx', label: 'Excel workbook', hint: 'Best for spreadsheets' },
  { value: 'csv', label: 'CSV', hint: 'Comma-separated text' },
  { value: 'tsv', label: 'TSV', hint: 'Tab-separated text' },
  { value: 'json', label: 'JSON', hint: 'One list of documents' },
  { value: 'ndjson', label: 'JSON lines', hint: 'One document a line' },
]

export default function ExportDialog({ table, onClose }: { table: Table; onClose: () => void }): ReactNode {
  const { collection, matching } = table
  const { columns, sort } = table.query
  const selection = table.selection.value
  const [format, setFormat] = useState<FileFormat>('xlsx')
  const [scope, setScope] = useState<'shown' | 'all'>('shown')
  const [bytes, setBytes] = useState(0)
  const request = useRef<AbortController>(undefined)
  useEffect(() => () => request.current?.abort(), [])

  const download = useMutation({
    async mutationFn() {
      request.current = new AbortController()
      setBytes(0)
      const select = scope === 'shown' ? Object.fromEntries(columns.map((path) => [path, 1])) : undefined
      const locale = sortLocale(navigator.language)
      const query = { format, sort, firstOrder: true, locale, select }
      const rows =
        selection && 'keys' in selection
          ? { method: 'POST' as const, body: { ids: selection.keys }, query }
          : { query: { ...(selection?.matching ?? matching), ...query } }
      const response = await apiFetch(`/_/export${apiPath(collection.name)}`, {
        ...rows,
        signal: request.current.signal,
      })
      saveFile(`${collection.name}.${format}`, await received(response, setBytes))
    },
    onSuccess: onClose,
  })
  const isFiltered = Boolean(
    matching.q || matching.search || matching.filter || Object.keys(matching.where ?? {}).length > 0,
  )
  const rows = selection
    ? `The ${formatCount(selection.count, 'selected document')}`
    : isFiltered
      ? 'Every document that matches the filter'
      : 'Every document'
  return (
    <Dialog
      title={`Export ${collection.pluralTitle.toLowerCase()}`}
      description={`${rows}, in the order of the table.`}
      onClose={onClose}
      onSubmit={download.mutate}
      submit={{ label: 'Export', busy: download.isPending }}
    >
      <div className="space-y-4">
        <RadioCards legend="Format" choices={formats} value={format} onChange={setFormat} />
        <RadioCards
          legend="Columns"
          value={scope}
          onChange={setScope}
          choices={[
            {
              value: 'shown',
              label: 'As in the table',
              hint: `${formatCount(columns.filter((path) => path !== '_id').length, 'column')} and the ID`,
            },
            { value: 'all', label: 'All fields', hint: 'Everything that you can read' },
          ]}
        />
        {download.isPending && bytes > 0 && (
          <div className="space-y-1">
            <Progress label="Exporting" value={0} />
            <p className="text-xs text-muted tabular-nums">
              {formatNumber(Math.round(bytes / 1e5) / 10)} MB so far
            </p>
          </div>
        )}
        {download.error && <Notice tone="danger">{download.error.message}</Notice>}
      </div>
    </Dialog>
  )
}

async function received({ body }: Response, onBytes: (bytes: number) => void): Promise<Blob> {
  let bytes = 0
  const counter = new TransformStream<Uint8Array>({
    transform(piece, stream) {
      onBytes((bytes += piece.length))
      stream.enqueue(piece)
    },
  })
  return new Response(body?.pipeThrough(counter)).blob().catch((cause: unknown) => {
    throw new Error('The export broke off before its end, so no file was saved.', { cause })
  })
}
