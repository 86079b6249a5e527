import type { ReactNode } from 'react'
import { Button } from '@/components/ui/button'
import { CopyButton } from '@/components/ui/copy-button'
import { Dialog } from '@/components/ui/overlays/dialog'
import { Field } from '@/components/ui/field'
import { Input } from '@/components/ui/input'

interface SecretDialogProps {
  title: string
  description: string
  label: string
  secret: string
  help: ReactNode
  notice?: ReactNode
  onClose: () => void
}

export function SecretDialog({ label, secret, help, notice, ...dialog }: SecretDialogProps): ReactNode {
  return (
    <Dialog
      footer={
        <Button variant="primary" onClick={dialog.onClose}>
          Done
        </Button>
      }
      {...dialog}
    >
      {notice}
      <Field label={label} help={help}>
        {(control) => (
          <div className="flex items-center gap-2">
            <Input
              {...control}
              readOnly
              value={secret}
              className="font-mono text-xs"
              onFocus={({ target }) => target.select()}
            />
            <CopyButton text={secret} label={`Copy ${label}`} />
          </div>
        )}
      </Field>
    </Dialog>
  )
}
