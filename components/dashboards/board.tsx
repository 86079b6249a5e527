import { clsx } from 'clsx'
import { type DragEvent, type ReactNode, useState } from 'react'
import { toast } from '@/components/ui/overlays/toast'
import { type TilesChange, useArrangement } from '@/lib/client/data/dashboards'
import type { Dashboard, DashboardTile, Tile } from '@/lib/protocol/dashboard'
import { isFigure, placing, removing, resizing, sizeOf } from './tile-changes'
import { TileControls } from './tile-controls'
import { TileCard } from './tiles/tile-card'

const dropMark = 'before:absolute before:inset-y-1 before:w-1 before:rounded-full before:bg-accent'

/** Four columns, or two where there is no room, of which only a figure can do with one. */
function spanOf(tile: DashboardTile): string {
  if (sizeOf(tile) === 'small') return isFigure(tile) ? '' : '@max-xl:col-span-2'
  return sizeOf(tile) === 'medium' ? 'col-span-2' : 'col-span-full'
}

interface BoardProps {
  dashboard: Dashboard
  /** Absent where the dashboard cannot be changed. */
  onEdit?: (tile: Tile) => void
}

export default function Board({ dashboard, onEdit }: BoardProps): ReactNode {
  const { tiles, change } = useArrangement(dashboard)
  const [drag, setDrag] = useState<{ from: number; to: number }>()
  const [announcement, announce] = useState('')

  function save(next: TilesChange, done?: () => void): void {
    change(next).then(done, ({ message }: Error) =>
      toast.error('The dashboard was not changed', { description: message }),
    )
  }

  function move(tile: DashboardTile, to: number): void {
    save(placing(tile, to))
    announce(`Moved to place ${to + 1} of ${tiles.length}`)
  }

  function remove(tile: DashboardTile, index: number, title: string): void {
    // Only the server knew what a hidden tile was.
    const action =
      tile.kind === 'withheld' ? undefined : { label: 'Undo', onClick: () => save(placing(tile, index)) }
    save(removing(tile), () => toast.success(`Removed “${title}”`, { action }))
  }

  function dragOver(event: DragEvent, to: number): void {
    if (!drag) return
    event.preventDefault()
    if (drag.to !== to) setDrag({ ...drag, to })
  }

  function drop(event: DragEvent, to: number): void {
    const dragged = drag && tiles[drag.from]
    if (!dragged) return
    event.preventDefault()
    if (to !== drag.from) move(dragged, to)
  }

  return (
    <div className="@container">
      <ul aria-label={dashboard.name} className="grid grid-cols-2 gap-3 @3xl:grid-cols-4 @3xl:gap-4">
        {tiles.map((tile, index) => (
          <li
            key={tile.id ?? index}
            onDragOver={(event) => dragOver(event, index)}
            onDrop={(event) => drop(event, index)}
            className={clsx(
              'relative flex min-w-0',
              spanOf(tile),
              drag?.from === index && 'opacity-40',
              drag?.to === index && drag.from > index && [dropMark, 'before:-left-2.5'],
              drag?.to === index && drag.from < index && [dropMark, 'before:-right-2.5'],
            )}
          >
            <TileCard
              tile={tile}
              warning={dashboard.warnings[tile.id ?? '']}
              controls={
                onEdit &&
                ((title) => (
                  <TileControls
                    title={title}
                    size={sizeOf(tile)}
                    onEarlier={index > 0 ? () => move(tile, index - 1) : undefined}
                    onLater={index < tiles.length - 1 ? () => move(tile, index + 1) : undefined}
                    onDragging={(isDragging) => setDrag(isDragging ? { from: index, to: index } : undefined)}
                    onResize={(size) => save(resizing(tile, size))}
                    onEdit={tile.kind === 'withheld' ? undefined : () => onEdit(tile)}
                    onRemove={() => remove(tile, index, title)}
                  />
                ))
              }
            />
          </li>
        ))}
      </ul>
      <p role="status" className="sr-only">
        {announcement}
      </p>
    </div>
  )
}
