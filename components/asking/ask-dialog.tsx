import { useState, type KeyboardEvent, type ReactNode } from 'react'
import { Differences } from '@/components/fields/differences'
import { Dialog } from '@/components/ui/overlays/dialog'
import type { Difference } from '@/lib/protocol/replies'
import type { Shape } from '@/lib/protocol/shape'
import { ApprovalNote, ASK, WAITS } from './approval-note'

export interface AskDialogProps {
  shape?: Shape
  changes: Difference[]
  initialNote?: string
  onAsk(note: string): void
  onClose(): void
}

export default function AskDialog({
  shape,
  changes,
  initialNote = '',
  onAsk,
  onClose,
}: AskDialogProps): ReactNode {
  const [note, setNote] = useState(initialNote)

  /** A form beneath is not this dialog's parent, and would close on the same key. */
  function closeAlone(event: KeyboardEvent): void {
    if (event.key !== 'Escape') return
    event.stopPropagation()
    onClose()
  }

  return (
    <div className="contents" onKeyDownCapture={closeAlone}>
      <Dialog
        title="This needs approval"
        description={WAITS}
        submit={{ label: ASK }}
        onSubmit={() => onAsk(note)}
        onClose={onClose}
      >
        <div className="space-y-4">
          <ApprovalNote note={note} onChange={setNote} />
          {changes.length > 0 && (
            <section aria-label="Preview" className="rounded-lg border bg-canvas p-3">
              <h3 className="mb-2 text-xs font-medium text-faint">What you ask for</h3>
              <Differences differences={changes} shape={shape} />
            </section>
          )}
        </div>
      </Dialog>
    </div>
  )
}
