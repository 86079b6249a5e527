import { type ReactNode, useState } from 'react'
import { Badge } from '@/components/ui/badge'
import { Button } from '@/components/ui/button'
import { Dialog } from '@/components/ui/overlays/dialog'
import { Section } from '@/components/ui/page-layout'
import { useOwnAccount } from '@/lib/client/data/accounts'
import { askForKey, renewRecoveryCodes, turnOffSecondFactor } from '@/lib/client/data/second-factor'
import type { AuthenticatorKey, OwnAccount } from '@/lib/protocol/accounts'
import { TextField, useAccountForm } from '../account-form'
import { FormDialog } from '../form-dialog'
import Enrolment from './enrolment'
import { RecoveryCodeList } from './recovery-codes'

interface DialogProps {
  account: OwnAccount
  onClose: () => void
}

interface StepProps extends DialogProps {
  onCodes: (recoveryCodes: string[]) => void
}

interface ConfirmationProps extends DialogProps {
  title: string
  description: string
  submitLabel: string
  onConfirm: (password: string) => Promise<unknown>
}

function Confirmation({ account, onConfirm, ...dialog }: ConfirmationProps): ReactNode {
  const form = useAccountForm({ password: '' }, ({ password }) => onConfirm(password))
  return (
    <FormDialog form={form} {...dialog}>
      {account.hasPassword ? (
        <TextField
          form={form}
          name="password"
          label="Your password"
          type="password"
          autoComplete="current-password"
        />
      ) : (
        <p>You have no password, so this works only soon after you sign in.</p>
      )}
    </FormDialog>
  )
}

function TurnOnDialog({ onCodes, ...props }: StepProps): ReactNode {
  const [offer, setOffer] = useState<AuthenticatorKey>()
  const title = 'Set up a second factor'
  return offer ? (
    <Dialog size="sm" title={title} onClose={props.onClose}>
      <Enrolment offer={offer} onTurnedOn={onCodes} />
    </Dialog>
  ) : (
    <Confirmation
      {...props}
      title={title}
      description="Turning it on signs you out everywhere else."
      submitLabel="Continue"
      onConfirm={(password) => askForKey(password).then(setOffer)}
    />
  )
}

function RenewDialog({ onCodes, ...props }: StepProps): ReactNode {
  return (
    <Confirmation
      {...props}
      title="Renew your recovery codes?"
      description="Those that you have now stop working."
      submitLabel="Renew codes"
      onConfirm={(password) => renewRecoveryCodes(password).then(onCodes)}
    />
  )
}

function TurnOffDialog(props: DialogProps): ReactNode {
  return (
    <Confirmation
      {...props}
      title="Turn off your second factor?"
      description="You will sign in without a code. This signs you out everywhere else."
      submitLabel="Turn off"
      onConfirm={(password) => turnOffSecondFactor(password).then(props.onClose)}
    />
  )
}

export function SecondFactorSettings({ account }: { account: OwnAccount }): ReactNode {
  const { refetch } = useOwnAccount()
  const [opened, setOpened] = useState<'on' | 'renew' | 'off' | string[]>()
  const left = account.user.secondFactor?.recoveryCodesLeft
  const isOn = left !== undefined
  function close(): void {
    setOpened(undefined)
    void refetch()
  }
  return (
    <Section title="Second factor" description="Signing in also takes a code from an app on your phone.">
      <div className="card flex min-h-12 flex-wrap items-center gap-x-3 gap-y-2 px-4 py-2.5">
        <Badge tone={isOn ? 'success' : undefined}>{isOn ? 'On' : 'Off'}</Badge>
        <p className="flex-1 basis-48 text-muted">
          {account.requiresSecondFactor && 'Your role requires it. '}
          {isOn && `${left || 'No'} recovery ${left === 1 ? 'code' : 'codes'} left.`}
        </p>
        {isOn && (
          <Button size="sm" onClick={() => setOpened('renew')}>
            Renew codes
          </Button>
        )}
        {!(isOn && account.requiresSecondFactor) && (
          <Button size="sm" onClick={() => setOpened(isOn ? 'off' : 'on')}>
            {isOn ? 'Turn off' : 'Set up'}
          </Button>
        )}
      </div>
      {opened === 'on' && <TurnOnDialog account={account} onCodes={setOpened} onClose={close} />}
      {opened === 'renew' && <RenewDialog account={account} onCodes={setOpened} onClose={close} />}
      {opened === 'off' && <TurnOffDialog account={account} onClose={close} />}
      {Array.isArray(opened) && (
        <Dialog size="sm" title="Your recovery codes">
          <RecoveryCodeList codes={opened} onDone={close} />
        </Dialog>
      )}
    </Section>
  )
}
