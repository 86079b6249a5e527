import { clsx } from 'clsx'
import { useRef, useState, type DragEvent, type ReactNode } from 'react'
import { useWindowEvent } from '@/lib/client/browser/window-event'

interface DropAreaProps {
  /** Absent where it takes none. */
  onFiles?(files: File[]): void
  children: ReactNode
}

/** Takes files that are dropped on it, or pasted while it has the focus or the pointer. */
export function DropArea({ onFiles, children }: DropAreaProps): ReactNode {
  const area = useRef<HTMLDivElement>(null)
  const [isOver, setOver] = useState(false)

  function paste(event: ClipboardEvent): void {
    const files = [...(event.clipboardData?.files ?? [])]
    const focused = document.activeElement?.closest(
      '[data-drop-area], textarea, input:not([type=file]), [contenteditable]',
    )
    const isMeant = focused ? focused === area.current : area.current?.matches(':hover')
    if (!onFiles || files.length === 0 || !isMeant) return
    event.preventDefault()
    onFiles(files)
  }
  useWindowEvent('paste', paste)

  function accepts(event: DragEvent): boolean {
    if (!event.dataTransfer.types.includes('Files')) return false
    event.preventDefault()
    return true
  }

  if (!onFiles) return children
  return (
    <div
      ref={area}
      data-drop-area
      className={clsx('space-y-1.5 rounded-lg', isOver && 'outline-2 outline-offset-2 outline-accent')}
      onDragOver={(event) => setOver(accepts(event))}
      onDragLeave={() => setOver(false)}
      onDrop={(event) => {
        setOver(false)
        if (accepts(event)) onFiles([...event.dataTransfer.files])
      }}
    >
      {children}
    </div>
  )
}
