import {
  Bookmark,
  BookmarkPlus,
  ChevronDown,
  LayoutDashboard,
  ListFilter,
  TriangleAlert,
  Users,
} from 'lucide-react'
import type { ReactNode } from 'react'
import type { Table } from '@/components/table/use-table'
import { Button } from '@/components/ui/button'
import { Menu, MenuGroup, MenuItem, MenuSeparator } from '@/components/ui/overlays/menu'
import { canKeep, useManifest } from '@/lib/client/data/manifest'
import { useSavedFilters, viewOfSaved } from '@/lib/client/data/saved-filters'
import { NO_FILTER } from '@/lib/client/table/table-view'
import { canSave } from './saved/saved-view'

export function FilterMenu({ table }: { table: Table }): ReactNode {
  const { collection, change } = table
  const manifest = useManifest()
  const saved = useSavedFilters().data?.filter((filter) => filter.collection === collection.name) ?? []
  const groups = {
    Yours: saved.filter(({ owner }) => owner.id === manifest.caller.id),
    'Shared with you': saved.filter(({ owner }) => owner.id !== manifest.caller.id),
  }

  return (
    <Menu
      trigger={
        <Button>
          <Bookmark /> Saved<span className="max-sm:sr-only -ml-0.5"> filters</span>
          <ChevronDown className="-mr-1 size-3.5 text-faint" />
        </Button>
      }
    >
      {Object.entries(groups).map(
        ([label, filters]) =>
          filters.length > 0 && (
            <MenuGroup key={label} label={label}>
              {filters.map((filter) => (
                <MenuItem key={filter._id} onClick={() => change({ ...NO_FILTER, ...viewOfSaved(filter) })}>
                  {filter.problem ? <TriangleAlert /> : filter.sharedWith?.length ? <Users /> : <Bookmark />}
                  <span className="truncate">
                    {filter.name}
                    {filter.parameterShape.fields.length > 0 && '…'}
                  </span>
                </MenuItem>
              ))}
            </MenuGroup>
          ),
      )}
      {collection.filters.length > 0 && (
        <MenuGroup label="Built in">
          {collection.filters.map(({ name, title, parameters }) => (
            <MenuItem key={name} onClick={() => change({ ...NO_FILTER, filter: name })}>
              <ListFilter />
              <span className="truncate">
                {title}
                {parameters.fields.length > 0 && '…'}
              </span>
            </MenuItem>
          ))}
        </MenuGroup>
      )}
      {saved.length + collection.filters.length > 0 && <MenuSeparator />}
      <MenuItem disabled={!canSave(table, manifest)} onClick={() => table.setDialog('save')}>
        <BookmarkPlus /> Save this view…
      </MenuItem>
      {canKeep(manifest) && (
        <MenuItem disabled={!table.page} onClick={() => table.setDialog({ pin: { kind: 'count' } })}>
          <LayoutDashboard /> Pin the count to a dashboard…
        </MenuItem>
      )}
    </Menu>
  )
}
