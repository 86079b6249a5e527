import { Plus } from 'lucide-react'
import type { ReactNode } from 'react'
import { FieldPopover } from '@/components/fields/field-popover'
import { Chip, chipButton } from '@/components/filters/chip'
import { Button } from '@/components/ui/button'
import { SelectField } from '@/components/ui/field'
import type { Tile } from '@/lib/protocol/dashboard'
import { readSort, writeSort } from '@/lib/protocol/names'
import { FIRST_COLUMNS } from '../tiles/short-table'
import { useSubject } from '../use-subject'
import type { SettingsProps } from './settings-props'

const MOST_COLUMNS = 10
const directions = [
  { value: 'up', label: 'Ascending' },
  { value: 'down', label: 'Descending' },
]

export function TableSettings({
  tile,
  collection,
  onChange,
}: SettingsProps<Extract<Tile, { kind: 'table' }>>): ReactNode {
  const { fields, fieldAt, saved } = useSubject(tile)
  const { limit = 5 } = tile
  const given = tile.columns ?? saved?.columns
  const columns = given?.length ? given : collection.columns.slice(0, FIRST_COLUMNS)
  const labelOf = (path: string): string => fieldAt(path)?.label ?? path
  const [key] = readSort(tile.sort)
  const sortable = [...fields.values()].filter(
    ({ stored, inArray, shape }) => stored && !inArray && shape.kind !== 'array' && !('fields' in shape),
  )
  const sortPaths = new Set([...sortable, ...(key ? [key] : [])].map(({ path }) => path))
  const sortBy = (path: string, descending = false): void =>
    onChange({ ...tile, sort: path ? writeSort([{ path, descending }]) : undefined })

  return (
    <>
      <div className="space-y-1.5">
        <p className="font-medium">Columns</p>
        <div className="flex flex-wrap items-center gap-1.5">
          <ul aria-label="Columns" className="contents">
            {columns.map((path) => (
              <Chip
                key={path}
                name={`the column ${labelOf(path)}`}
                onRemove={() => {
                  const others = columns.filter((other) => other !== path)
                  onChange({ ...tile, columns: others.length > 0 ? others : undefined })
                }}
              >
                <span className={chipButton}>{labelOf(path)}</span>
              </Chip>
            ))}
          </ul>
          <FieldPopover
            trigger={
              <Button variant="ghost" size="sm" disabled={columns.length >= MOST_COLUMNS}>
                <Plus /> Add a column
              </Button>
            }
            fields={fields}
            labelOf={({ path, label }) => (columns.includes(path) ? undefined : label)}
            onChoose={(path) => onChange({ ...tile, columns: [...columns, path] })}
          />
        </div>
      </div>
      <div className="grid auto-cols-fr grid-flow-col gap-3">
        <SelectField
          label="Sort by"
          options={[
            { value: '', label: saved?.sort ? 'As the filter does' : 'The usual order' },
            ...[...sortPaths].map((path) => ({ value: path, label: labelOf(path) })),
          ]}
          value={key?.path}
          onChange={(path) => sortBy(path, key?.descending)}
        />
        {key && (
          <SelectField
            label="Direction"
            options={directions}
            value={key.descending ? 'down' : 'up'}
            onChange={(direction) => sortBy(key.path, direction === 'down')}
          />
        )}
      </div>
      <SelectField
        label="Rows"
        options={[...new Set([3, 5, 10, 20, limit])].map((value) => ({ value, label: String(value) }))}
        value={limit}
        onChange={(chosen) => onChange({ ...tile, limit: chosen })}
      />
    </>
  )
}
