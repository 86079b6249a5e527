import type { ReactNode } from 'react'
import { Select } from '@/components/ui/input'
import type { FileColumn, ImportField } from '@/lib/protocol/transfer'

interface ColumnMappingProps {
  columns: FileColumn[]
  fields: ImportField[]
  /** The person's own choices, which show before the server has confirmed them. */
  chosen: Record<string, string | null>
  onChange: (chosen: Record<string, string | null>) => void
}

export function ColumnMapping({ columns, fields, chosen, onChange }: ColumnMappingProps): ReactNode {
  const pathOf = ({ header, path }: FileColumn): string | null =>
    Object.hasOwn(chosen, header) ? (chosen[header] ?? null) : path
  const setBy = (path: string | null): string | null =>
    fields.find((field) => field.path === path)?.finds ?? path
  const choose = (header: string, path: string | null): void => {
    const rivals = columns.filter((column) => path !== null && setBy(pathOf(column)) === setBy(path))
    onChange({
      ...chosen,
      ...Object.fromEntries(rivals.map((rival) => [rival.header, null])),
      [header]: path,
    })
  }
  return (
    <div className="card">
      <div
        aria-hidden
        className="grid h-8 grid-cols-2 items-center gap-3 rounded-t-[inherit] bg-canvas px-3 text-xs font-medium text-muted"
      >
        <span>Column in the file</span>
        <span>Field</span>
      </div>
      <ul aria-label="Columns">
        {columns.map((column) => {
          const { header, use, samples } = column
          const path = pathOf(column)
          const isListed = path === null || fields.some((field) => field.path === path)
          return (
            <li key={header} className="grid grid-cols-2 items-center gap-3 border-t px-3 py-1.5">
              <div className="min-w-0">
                <p className="truncate font-medium">{header}</p>
                <p className="truncate text-xs text-muted">
                  {samples.length > 0 ? samples.join(' · ') : 'Empty'}
                </p>
              </div>
              <Select
                aria-label={`Field for ${header}`}
                value={path ?? ''}
                options={[
                  { value: '', label: use === 'unknown' ? 'No match: leave out' : 'Leave out' },
                  ...(isListed
                    ? []
                    : [{ value: path, label: use === 'readOnly' ? 'Set by the server: leave out' : path }]),
                  ...fields.map((field) => ({ value: field.path, label: field.label })),
                ]}
                onChange={(chosenPath) => choose(header, chosenPath || null)}
              />
            </li>
          )
        })}
      </ul>
    </div>
  )
}
