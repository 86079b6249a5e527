import { ArrowDown, ArrowUp, ChevronRight, Search } from 'lucide-react'
import { type ReactNode, useRef, useState } from 'react'
import { FolderHeading } from '@/components/fields/folder-heading'
import { entriesNamed, entriesOf, type FieldEntry } from '@/components/fields/field-folders'
import { resolvePath } from '@/components/fields/reference-paths'
import { Button, IconButton } from '@/components/ui/button'
import { Checkbox } from '@/components/ui/checkbox'
import { useManifest } from '@/lib/client/data/manifest'
import { canShow } from './table-fields'
import type { Table } from '../use-table'

export default function ColumnChooser({ table: { columns, fields } }: { table: Table }): ReactNode {
  const [text, setText] = useState('')
  const [trail, setTrail] = useState<FieldEntry[]>([])
  const search = useRef<HTMLInputElement>(null)
  const { isAdmin, collections } = useManifest()
  const typed = text.trim()
  const { paths } = columns
  const folder = trail.at(-1)
  const words = typed.toLowerCase().match(/[^\s›]+/g) ?? []
  const inside = folder?.open?.() ?? entriesOf([...fields.values()], collections)
  // Doc types and models calculate `id` from `_id`, and both are labelled "ID".
  const named = entriesNamed(inside, words).filter(({ field }) => field.stored || field.field.name !== 'id')
  const entries = new Map(named.map((entry) => [entry.field.path, entry]))
  const labelOf = (path: string): string =>
    (entries.get(path)?.field ?? resolvePath(fields, path, collections))?.label ?? path
  const matches = [...new Set([...(folder ? [] : paths), ...entries.keys()])].filter((path) =>
    words.every((word) => `${labelOf(path)} ${path}`.toLowerCase().includes(word)),
  )
  // The keys of a map or a free-form value are in no type, so they are typed in full.
  const isPath =
    !folder &&
    !typed.endsWith('.') &&
    (resolvePath(fields, typed, collections) ?? canShow(fields, typed, isAdmin))
  const listed = matches.length === 0 && isPath ? [typed] : matches

  function go(next: FieldEntry[]): void {
    setTrail(next)
    setText('')
    search.current?.focus()
  }

  return (
    <>
      {folder && <FolderHeading label={folder.field.label} onBack={() => go(trail.slice(0, -1))} />}
      <div className="flex items-center gap-2 border-b px-3">
        <Search className="text-faint" />
        <input
          ref={search}
          autoFocus
          aria-label="Find a column"
          placeholder="Find a column"
          className="h-10 w-full outline-none placeholder:text-faint max-sm:text-base"
          value={text}
          onChange={(event) => setText(event.target.value)}
        />
      </div>
      <ul className="max-h-80 overflow-y-auto p-1">
        {listed.map((path) => {
          const place = paths.indexOf(path)
          const label = labelOf(path)
          const entry = entries.get(path)
          return (
            <li key={path} className="group flex h-8 items-center rounded-md pl-2 hover:bg-subtle">
              <Checkbox
                className="min-w-0 flex-1 py-1.5"
                label={
                  <span className="truncate">
                    {folder ? label.replace(`${folder.field.label} › `, '') : label}
                  </span>
                }
                checked={place >= 0}
                disabled={place >= 0 && paths.length === 1}
                onChange={() => columns.choose(place < 0 ? [...paths, path] : paths.toSpliced(place, 1))}
              />
              {place >= 0 && !folder && (
                <span className="flex opacity-0 group-focus-within:opacity-100 group-hover:opacity-100 pointer-coarse:opacity-100">
                  <IconButton
                    size="sm"
                    label={`Move ${label} earlier`}
                    disabled={place === 0}
                    onClick={() => columns.move(path, place - 1)}
                    icon={ArrowUp}
                  />
                  <IconButton
                    size="sm"
                    label={`Move ${label} later`}
                    disabled={place === paths.length - 1}
                    onClick={() => columns.move(path, place + 1)}
                    icon={ArrowDown}
                  />
                </span>
              )}
              {entry?.open && (
                <IconButton
                  size="sm"
                  label={`Fields of ${label}`}
                  onClick={() => go([...trail, entry])}
                  icon={ChevronRight}
                />
              )}
            </li>
          )
        })}
        {listed.length === 0 && <li className="px-3 py-5 text-center text-muted">No field matches.</li>}
      </ul>
      <div className="border-t p-1">
        <Button variant="ghost" className="w-full" onClick={columns.reset}>
          Reset columns
        </Button>
      </div>
    </>
  )
}
