import { clsx } from 'clsx'
import { FileUp } from 'lucide-react'
import { useState, type ReactNode } from 'react'

export function FileDrop({ onFile }: { onFile: (file: File) => void }): ReactNode {
  const [isOver, setIsOver] = useState(false)
  return (
    <label
      className={clsx(
        'relative flex flex-col items-center gap-1 rounded-lg border border-dashed px-6 py-14 text-center has-focus-visible:border-accent has-focus-visible:outline-2 has-focus-visible:outline-accent',
        isOver ? 'border-accent bg-accent-soft' : 'border-line-strong hover:bg-subtle',
      )}
    >
      <FileUp className="mb-2 size-7 text-faint" />
      <span className="font-medium">
        Drop a file here, or <span className="text-accent">choose one</span>
      </span>
      <span className="text-xs text-muted">CSV, TSV, XLSX, JSON or JSON lines</span>
      {/* The input covers the area, so the browser itself takes the drop. */}
      <input
        type="file"
        accept=".csv,.tsv,.tab,.txt,.xlsx,.xlsm,.json,.jsonl,.ndjson"
        className="absolute inset-0 size-full cursor-pointer opacity-0"
        onDragEnter={() => setIsOver(true)}
        onDragLeave={() => setIsOver(false)}
        onDrop={() => setIsOver(false)}
        onChange={({ target: { files } }) => files?.[0] && onFile(files[0])}
      />
    </label>
  )
}
