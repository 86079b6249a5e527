import type { ReactNode } from 'react'
import { Field } from '@/components/ui/field'
import { Textarea } from '@/components/ui/input'
import { Notice } from '@/components/ui/notice'
import { MOST_NOTE_CHARACTERS } from '@/lib/protocol/note'

/** The label of a button whose write will wait. */
export const ASK = 'Ask for approval'
export const WAITS = 'Nothing changes until another person approves it.'

interface NoteProps {
  note: string
  onChange(note: string): void
}

export function ApprovalNote({ note, onChange }: NoteProps): ReactNode {
  return (
    <Field label="Note for the approver" help="Say why. It stays with the change in history.">
      {(control) => (
        <Textarea
          {...control}
          value={note}
          maxLength={MOST_NOTE_CHARACTERS}
          onChange={(event) => onChange(event.target.value)}
        />
      )}
    </Field>
  )
}

/** For a dialog whose own dry run has said that its write will wait. It sends that with `isKnownToWait`. */
export function WillWait(props: NoteProps): ReactNode {
  return (
    <div className="space-y-3 text-ink">
      <Notice>This needs approval. {WAITS}</Notice>
      <ApprovalNote {...props} />
    </div>
  )
}
