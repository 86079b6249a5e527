import { useState, type ReactNode } from 'react'
import { Button } from '@/components/ui/button'

interface HiddenValueProps {
  label: string
  hasNewValue: boolean
  onKeep(): void
  /** The input for a new value. */
  children: ReactNode
}

/** A secret that is not typed on one line. Its empty input would read as "none" or "no", and invite adding to it. */
export function HiddenValue({ label, hasNewValue, onKeep, children }: HiddenValueProps): ReactNode {
  const [wasOpened, setOpened] = useState(false)
  const isOpen = wasOpened || hasNewValue
  const action = isOpen ? 'Keep' : 'Replace'

  function toggle(): void {
    setOpened(!isOpen)
    if (hasNewValue) onKeep()
  }

  return (
    <div className="grid gap-2">
      <div className="flex min-h-8 items-center gap-2 rounded-md border bg-canvas pr-0.5 pl-2.5">
        <p className={`flex-1 py-[5px] ${isOpen ? 'text-warning' : 'text-muted'}`}>
          {isOpen ? 'What you enter below replaces all that is hidden here.' : 'Hidden'}
        </p>
        <Button
          size="sm"
          variant="ghost"
          className="text-accent"
          aria-label={`${action} ${label}`}
          onClick={toggle}
        >
          {action}
        </Button>
      </div>
      {isOpen && children}
    </div>
  )
}
