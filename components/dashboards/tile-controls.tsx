import { ArrowLeft, ArrowRight, Ellipsis, GripVertical, Pencil, Trash2 } from 'lucide-react'
import type { DragEvent, KeyboardEvent, ReactNode } from 'react'
import { IconButton } from '@/components/ui/button'
import { Menu, MenuChoice, MenuItem, MenuSeparator } from '@/components/ui/overlays/menu'
import type { TileSize } from '@/lib/protocol/dashboard'
import { sizes } from './tile-changes'

interface TileControlsProps {
  title: string
  size: TileSize
  onEarlier?: () => void
  onLater?: () => void
  onDragging: (isDragging: boolean) => void
  onResize: (size: TileSize) => void
  onEdit?: () => void
  onRemove: () => void
}

export function TileControls(props: TileControlsProps): ReactNode {
  const { title, size, onEarlier, onLater, onDragging, onResize, onEdit, onRemove } = props

  function moveByKey(event: KeyboardEvent): void {
    if (!event.key.startsWith('Arrow') || event.altKey || event.metaKey) return
    event.preventDefault()
    if (['ArrowLeft', 'ArrowUp'].includes(event.key)) onEarlier?.()
    else onLater?.()
  }

  function startDrag({ currentTarget, dataTransfer, clientX, clientY }: DragEvent): void {
    const card = currentTarget.closest('li') ?? currentTarget
    const { left, top } = card.getBoundingClientRect()
    dataTransfer.effectAllowed = 'move'
    dataTransfer.setData('text/plain', title)
    dataTransfer.setDragImage(card, clientX - left, clientY - top)
    onDragging(true)
  }

  return (
    <div className="ml-auto flex shrink-0 group-focus-within/tile:opacity-100 group-hover/tile:opacity-100 has-aria-expanded:opacity-100 pointer-fine:opacity-0">
      <IconButton
        draggable
        size="sm"
        label={`Move ${title}, by dragging or with the arrow keys`}
        icon={GripVertical}
        className="cursor-grab! @max-[11rem]:hidden"
        onKeyDown={moveByKey}
        onDragStart={startDrag}
        onDragEnd={() => onDragging(false)}
      />
      <Menu align="end" trigger={<IconButton size="sm" label={`Options of ${title}`} icon={Ellipsis} />}>
        <MenuItem disabled={!onEdit} onClick={onEdit}>
          <Pencil /> Edit…
        </MenuItem>
        <MenuItem disabled={!onEarlier} onClick={onEarlier}>
          <ArrowLeft /> Move earlier
        </MenuItem>
        <MenuItem disabled={!onLater} onClick={onLater}>
          <ArrowRight /> Move later
        </MenuItem>
        <MenuSeparator />
        <MenuChoice label="Width" value={size} options={sizes} onChange={onResize} />
        <MenuSeparator />
        <MenuItem danger onClick={onRemove}>
          <Trash2 /> Remove
        </MenuItem>
      </Menu>
    </div>
  )
}
