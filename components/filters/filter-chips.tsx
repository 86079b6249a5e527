import { ArrowDown, ArrowUp } from 'lucide-react'
import type { ReactNode } from 'react'
import { readSort, writeSort } from '@/lib/protocol/names'
import { resolvePath } from '@/components/fields/reference-paths'
import type { Table } from '@/components/table/use-table'
import { Button } from '@/components/ui/button'
import { useManifest } from '@/lib/client/data/manifest'
import { NO_FILTER } from '@/lib/client/table/table-view'
import { Chip, chipButton } from './chip'
import { ConditionText } from './condition-text'
import { type FilterNode, newGroup, whereOf } from './filter-tree'
import { ActiveFilterChip } from './active-filter-chip'
import { shownParams } from './period-parameters'
import { useFilterTree } from './use-filter-tree'
import { canSave, viewWithWhere } from './saved/saved-view'

/** Everything that narrows or orders the rows, each with a way to take it off. */
export function FilterChips({ table }: { table: Table }): ReactNode {
  const { view, fields, change, activeFilter } = table
  const manifest = useManifest()
  const maySave = canSave(table, manifest)
  const root = useFilterTree(table.collection, view.where)
  // An open builder shows the conditions itself.
  const conditions = table.builder ? [] : root.join === '$and' ? root.children : [root]
  const sortKeys = readSort(view.sort)
  if (conditions.length + sortKeys.length === 0 && !view.filter && !activeFilter.saved) return null

  function remove(node: FilterNode): void {
    const others = conditions.filter((other) => other !== node)
    change(viewWithWhere(view, whereOf(newGroup('$and', others))))
  }

  return (
    <div className="flex shrink-0 flex-wrap items-center gap-1.5 px-4 pb-2.5 md:px-6">
      <ul aria-label="Active filters" className="contents">
        <ActiveFilterChip table={table} />
        {conditions.map((node) => (
          <Chip
            key={node.id}
            name={'field' in node ? `the condition on ${node.field.label}` : 'this condition'}
            onRemove={() => remove(node)}
          >
            <button type="button" className={chipButton} onClick={() => table.openBuilder()}>
              <span className="max-w-160 truncate">
                <ConditionText node={node} params={shownParams(root, view.params)} />
              </span>
            </button>
          </Chip>
        ))}
        {sortKeys.map((key, index) => {
          const label = resolvePath(fields, key.path, manifest.collections)?.label ?? key.path
          const Arrow = key.descending ? ArrowDown : ArrowUp
          const reversed = sortKeys.with(index, { ...key, descending: !key.descending })
          return (
            <Chip
              key={key.path}
              name={`the sort by ${label}`}
              onRemove={() => change({ sort: writeSort(sortKeys.toSpliced(index, 1)) })}
            >
              <button
                type="button"
                title="Reverse"
                className={chipButton}
                onClick={() => change({ sort: writeSort(reversed) })}
              >
                <Arrow className="size-3.5 text-muted" />
                <span className="sr-only">Sorted {key.descending ? 'descending' : 'ascending'} by </span>
                {label}
              </button>
            </Chip>
          )
        })}
      </ul>
      {conditions.length > 0 && (
        <>
          {maySave && (
            <Button variant="ghost" size="sm" onClick={() => table.setDialog('save')}>
              Save filter…
            </Button>
          )}
          <Button variant="ghost" size="sm" onClick={() => change(NO_FILTER)}>
            Clear all
          </Button>
        </>
      )}
    </div>
  )
}
