import {
  Bookmark,
  ChevronDown,
  Copy,
  ListFilter,
  Pencil,
  Pin,
  PinOff,
  RotateCw,
  Settings2,
  Trash2,
} from 'lucide-react'
import type { ReactNode } from 'react'
import { memberOf } from '@/components/fields/json'
import type { Table } from '@/components/table/use-table'
import { Menu, MenuItem, MenuSeparator } from '@/components/ui/overlays/menu'
import { useManifest } from '@/lib/client/data/manifest'
import { usePins } from '@/lib/client/data/saved-filters'
import type { SavedFilter } from '@/lib/protocol/saved-filter'
import { Chip, chipButton } from './chip'
import { OperandText } from './operand-text'
import { askedShape, shownParams } from './period-parameters'
import { useSavedTree } from './use-filter-tree'
import { canSave, viewForEditing, viewWithoutActiveFilter } from './saved/saved-view'

function SavedItems({ table, saved }: { table: Table; saved: SavedFilter }): ReactNode {
  const { pinned, setPinned } = usePins()
  const maySave = canSave(table, useManifest()) && !saved.problem
  const isPinned = pinned.includes(saved)

  function editConditions(): void {
    if (table.view.filter) table.change(viewForEditing(saved, table.view))
    table.openBuilder()
  }

  return (
    <>
      <MenuItem onClick={editConditions}>
        <Pencil /> {saved.canEdit ? 'Edit' : 'Show'} conditions
      </MenuItem>
      {saved.canEdit && maySave && (
        <MenuItem onClick={() => table.setDialog('save')}>
          <Settings2 /> Rename, share or update…
        </MenuItem>
      )}
      {maySave && (
        <MenuItem onClick={() => table.setDialog('copy')}>
          <Copy /> Make a copy…
        </MenuItem>
      )}
      <MenuItem onClick={() => setPinned(saved, !isPinned)}>
        {isPinned ? <PinOff /> : <Pin />} {isPinned ? 'Unpin from' : 'Pin to'} the sidebar
      </MenuItem>
      {saved.canEdit && (
        <>
          <MenuSeparator />
          <MenuItem danger onClick={() => table.setDialog('deleteFilter')}>
            <Trash2 /> Delete…
          </MenuItem>
        </>
      )}
    </>
  )
}

/** The declared or saved filter in use, with the values that it was given and what can be done to it. */
export function ActiveFilterChip({ table }: { table: Table }): ReactNode {
  const { view, activeFilter, change } = table
  const { saved, summary } = activeFilter
  const title = saved?.name ?? summary?.title ?? (view.filter && 'A saved filter')
  const root = useSavedTree(table)
  if (!title) return null
  const parameters = summary ? askedShape(root, summary.parameters).fields : []
  const params = shownParams(root, view.params)
  const face = (
    <>
      {saved ? <Bookmark className="size-3.5" /> : <ListFilter className="size-3.5" />}
      <span className="truncate">
        <span className="font-medium">{view.filter ? title : `Editing “${title}”`}</span>
        {parameters.map(
          ({ name, label, shape }) =>
            memberOf(params, name) !== undefined && (
              <span key={name}>
                {' '}
                · {label}: <OperandText shape={shape} operand={memberOf(params, name)} />
              </span>
            ),
        )}
      </span>
    </>
  )
  return (
    <Chip accent name={title} onRemove={() => change(viewWithoutActiveFilter(table))}>
      {saved || parameters.length > 0 ? (
        <Menu
          trigger={
            <button type="button" className={chipButton}>
              {face}
              <ChevronDown className="size-3.5" />
            </button>
          }
        >
          {parameters.length > 0 && (
            <MenuItem onClick={() => table.setDialog('parameters')}>
              <RotateCw /> Run with other values…
            </MenuItem>
          )}
          {saved && <SavedItems table={table} saved={saved} />}
        </Menu>
      ) : (
        <span className={chipButton}>{face}</span>
      )}
    </Chip>
  )
}
