import type { ReactNode } from 'react'
import { TextField, useAccountForm } from '@/components/accounts/account-form'
import { FormDialog } from '@/components/accounts/form-dialog'
import { inSentence } from '@/lib/client/format'
import { apiFetch } from '@/lib/client/requests/api'
import { MOST_NOTE_CHARACTERS } from '@/lib/protocol/note'
import type { RevealReply } from '@/lib/protocol/reveals'
import type { Mask } from './masks'

interface RevealDialogProps {
  mask: Mask
  onRevealed(reply: RevealReply): void
  onClose(): void
}

export function RevealDialog({
  mask: { label, reveals },
  onRevealed,
  onClose,
}: RevealDialogProps): ReactNode {
  const form = useAccountForm({ reason: '' }, async ({ reason }) => {
    // Not by `api`, which would take it for a write and forget the keys of failed ones.
    const body = { path: reveals.path, reason }
    const response = await apiFetch(`${reveals.document}/reveal`, { method: 'POST', body })
    onRevealed(await response.json())
    onClose()
  })
  return (
    <FormDialog
      form={form}
      title={`Reveal ${inSentence(label)}`}
      description="Admins can see that you looked, when, and why."
      submitLabel="Reveal"
      onClose={onClose}
    >
      <TextField
        form={form}
        name="reason"
        label="Reason"
        autoComplete="off"
        maxLength={MOST_NOTE_CHARACTERS}
      />
    </FormDialog>
  )
}
