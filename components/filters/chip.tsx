import { clsx } from 'clsx'
import { X } from 'lucide-react'
import type { ReactNode } from 'react'

export const chipButton =
  'flex h-full min-w-0 items-center gap-1.5 overflow-hidden rounded-l-md pr-1 pl-2 whitespace-nowrap -outline-offset-2'

interface ChipProps {
  /** Completes "Remove …". */
  name: string
  accent?: boolean
  onRemove: () => void
  children: ReactNode
}

export function Chip({ name, accent, onRemove, children }: ChipProps): ReactNode {
  return (
    <li
      className={clsx(
        'flex h-7 max-w-full items-center rounded-md border',
        accent ? 'border-accent/25 bg-accent-soft text-accent' : 'bg-canvas',
      )}
    >
      {children}
      <button
        type="button"
        aria-label={`Remove ${name}`}
        onClick={onRemove}
        className="grid h-full w-6 shrink-0 place-items-center rounded-r-md opacity-70 -outline-offset-2 hover:opacity-100"
      >
        <X className="size-3.5" />
      </button>
    </li>
  )
}
