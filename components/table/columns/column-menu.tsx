import {
  ArrowDown,
  ArrowLeft,
  ArrowRight,
  ArrowUp,
  ChevronDown,
  ChevronsLeftRight,
  ChevronsRightLeft,
  EyeOff,
  ListFilter,
} from 'lucide-react'
import type { ReactNode } from 'react'
import { IconButton } from '@/components/ui/button'
import { Menu, MenuItem, MenuSeparator } from '@/components/ui/overlays/menu'
import { readSort, type SortWord, writeSort } from '@/lib/protocol/names'
import { whyUnsortable, withSortKey } from './sorting'
import type { Column } from './use-columns'
import type { Table } from '../use-table'

const WIDTH_STEP = 60

interface ColumnMenuProps {
  table: Table
  column: Column
  index: number
  onWiden: (extra: number) => void
}

/** Everything that dragging and Shift-clicking a header do, for a keyboard or a finger. */
export function ColumnMenu({
  table: { view, change, columns, openBuilder },
  column,
  index,
  onWiden,
}: ColumnMenuProps): ReactNode {
  const { path, label, field } = column
  const keys = readSort(view.sort)
  const sortAfter = (before: SortWord[], descending: boolean): void =>
    change({ sort: writeSort(withSortKey(before, { path, descending })) })
  const trigger = (
    <IconButton
      label={`${label} column`}
      className="h-5 opacity-0 *:size-3.5 group-hover/header:opacity-100 focus-visible:opacity-100 aria-expanded:opacity-100 pointer-coarse:opacity-100"
      icon={ChevronDown}
    />
  )
  return (
    <Menu trigger={trigger}>
      {!whyUnsortable(column) && (
        <>
          <MenuItem onClick={() => sortAfter([], false)}>
            <ArrowUp /> Sort ascending
          </MenuItem>
          <MenuItem onClick={() => sortAfter([], true)}>
            <ArrowDown /> Sort descending
          </MenuItem>
          {keys.some((key) => key.path !== path) && (
            <>
              <MenuItem onClick={() => sortAfter(keys, false)}>
                <ArrowUp /> Then by this, ascending
              </MenuItem>
              <MenuItem onClick={() => sortAfter(keys, true)}>
                <ArrowDown /> Then by this, descending
              </MenuItem>
            </>
          )}
        </>
      )}
      {field?.stored && (
        <MenuItem onClick={() => openBuilder(path)}>
          <ListFilter /> Filter by this
        </MenuItem>
      )}
      {field?.stored !== false && <MenuSeparator />}
      <MenuItem disabled={index === 0} onClick={() => columns.move(path, index - 1)}>
        <ArrowLeft /> Move left
      </MenuItem>
      <MenuItem disabled={index === columns.paths.length - 1} onClick={() => columns.move(path, index + 1)}>
        <ArrowRight /> Move right
      </MenuItem>
      <MenuItem onClick={() => onWiden(WIDTH_STEP)}>
        <ChevronsLeftRight /> Wider
      </MenuItem>
      <MenuItem onClick={() => onWiden(-WIDTH_STEP)}>
        <ChevronsRightLeft /> Narrower
      </MenuItem>
      <MenuItem
        disabled={columns.paths.length === 1}
        onClick={() => columns.choose(columns.paths.toSpliced(index, 1))}
      >
        <EyeOff /> Hide
      </MenuItem>
    </Menu>
  )
}
