import { QRCodeSVG } from 'qrcode.react'
import type { ReactNode } from 'react'
import { Button } from '@/components/ui/button'
import { CopyButton } from '@/components/ui/copy-button'
import { turnOnSecondFactor } from '@/lib/client/data/second-factor'
import type { AuthenticatorKey } from '@/lib/protocol/accounts'
import { FormFailure, useAccountForm } from '../account-form'
import { CodeField } from './code-field'

interface EnrolmentProps {
  offer: AuthenticatorKey
  onTurnedOn: (recoveryCodes: string[]) => void
}

export default function Enrolment({ offer, onTurnedOn }: EnrolmentProps): ReactNode {
  const form = useAccountForm({ code: '' }, ({ code }) => turnOnSecondFactor(code).then(onTurnedOn))
  return (
    <form noValidate className="space-y-4" onSubmit={form.submit}>
      <p>Scan this with an authenticator app, or type the key into it.</p>
      <QRCodeSVG
        value={offer.uri}
        size={184}
        marginSize={4}
        title="QR code of the key"
        className="mx-auto size-46 rounded-md border"
      />
      <div className="flex items-center justify-center gap-2">
        <code className="text-center font-mono text-xs text-balance">
          {offer.key.replace(/.{4}(?!$)/g, '$& ')}
        </code>
        <CopyButton text={offer.key} label="Copy the key" />
      </div>
      <CodeField form={form} />
      <FormFailure form={form} />
      <Button type="submit" variant="primary" busy={form.busy} className="w-full">
        Turn on
      </Button>
    </form>
  )
}
