import { useMutation } from '@tanstack/react-query'
import type { ReactNode } from 'react'
import { Button } from '../button'
import { Dialog } from './dialog'
import { Notice } from '../notice'

interface ConfirmProps {
  title: ReactNode
  confirmLabel: string
  danger?: boolean
  disabled?: boolean
  size?: 'sm' | 'md'
  /** The dialog closes when this succeeds, and shows the error when it fails. */
  onConfirm: () => unknown
  onClose: () => void
  children?: ReactNode
}

export function Confirm({
  title,
  confirmLabel,
  danger,
  disabled,
  size = 'sm',
  onConfirm,
  onClose,
  children,
}: ConfirmProps): ReactNode {
  const { mutate, isPending, error } = useMutation({
    mutationFn: async () => onConfirm(),
    onSuccess: onClose,
  })
  return (
    <Dialog
      role="alertdialog"
      size={size}
      title={title}
      onClose={onClose}
      footer={
        <>
          <Button onClick={onClose}>Cancel</Button>
          <Button
            variant={danger ? 'danger' : 'primary'}
            busy={isPending}
            disabled={disabled}
            onClick={() => mutate()}
          >
            {confirmLabel}
          </Button>
        </>
      }
    >
      <div className="space-y-3 text-muted">
        <div>{children}</div>
        {error && <Notice tone="danger">{error.message}</Notice>}
      </div>
    </Dialog>
  )
}
