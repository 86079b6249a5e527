'use client'

import { UserRound } from 'lucide-react'
import { type ReactNode, useState } from 'react'
import { Button } from '@/components/ui/button'
import { Section } from '@/components/ui/page-layout'
import { Loading } from '@/components/ui/skeleton'
import { EmptyState, ErrorState } from '@/components/ui/states'
import { toast } from '@/components/ui/overlays/toast'
import { useAccountChange, useOwnAccount } from '@/lib/client/data/accounts'
import { useManifest } from '@/lib/client/data/manifest'
import type { UserSummary } from '@/lib/protocol/accounts'
import type { Caller } from '@/lib/protocol/manifest'
import { NewPasswordField, TextField, useAccountForm } from './account-form'
import { FormDialog } from './form-dialog'
import { RoleBadges } from './roles'
import { SecondFactorSettings } from './second-factor/settings'
import { Sessions } from './sessions'

interface DialogProps {
  user: UserSummary
  onClose: () => void
}

function NameDialog({ user, onClose }: DialogProps): ReactNode {
  const change = useAccountChange()
  const form = useAccountForm({ name: user.name }, (values) =>
    change('PATCH', '/_/account', values).then(onClose),
  )
  return (
    <FormDialog form={form} title="Change your name" submitLabel="Save" onClose={onClose}>
      <TextField
        form={form}
        name="name"
        label="Name"
        autoComplete="name"
        help="History shows it beside your changes."
      />
    </FormDialog>
  )
}

function PasswordDialog({ user, onClose }: DialogProps): ReactNode {
  const change = useAccountChange()
  const form = useAccountForm({ currentPassword: '', newPassword: '' }, async (values) => {
    await change('POST', '/_/account/password', values)
    toast.success('Password changed')
    onClose()
  })
  return (
    <FormDialog
      form={form}
      title="Change your password"
      description="This signs you out everywhere else."
      submitLabel="Change password"
      onClose={onClose}
    >
      {/* Tells a password manager which entry to update. */}
      <input hidden readOnly autoComplete="username" value={user.email} />
      <TextField
        form={form}
        name="currentPassword"
        label="Current password"
        type="password"
        autoComplete="current-password"
      />
      <NewPasswordField form={form} name="newPassword" label="New password" />
    </FormDialog>
  )
}

function Row({
  label,
  onChange,
  children,
}: {
  label: string
  onChange?: () => void
  children: ReactNode
}): ReactNode {
  return (
    <div className="flex min-h-12 items-center gap-4 px-4 py-2">
      <dt className="w-20 shrink-0 text-muted sm:w-32">{label}</dt>
      <dd className="flex min-w-0 flex-1 items-center justify-between gap-4 wrap-anywhere">
        {children}
        {onChange && (
          <Button size="sm" aria-label={`Change ${label.toLowerCase()}`} onClick={onChange}>
            Change
          </Button>
        )}
      </dd>
    </div>
  )
}

function OwnAccount(): ReactNode {
  const { data: account, error, refetch } = useOwnAccount()
  const [changing, setChanging] = useState<'name' | 'password'>()
  if (!account) return error ? <ErrorState error={error} onRetry={refetch} /> : <Loading />

  const { user, hasPassword, sessions } = account
  const close = (): void => setChanging(undefined)
  return (
    <>
      <Section title="Your account">
        <dl className="card divide-y">
          <Row label="Name" onChange={() => setChanging('name')}>
            {user.name}
          </Row>
          <Row label="Email">{user.email}</Row>
          <Row label="Roles">
            <RoleBadges roles={user.roles} />
          </Row>
          <Row label="Password" onChange={hasPassword ? () => setChanging('password') : undefined}>
            <span className="text-muted">{hasPassword ? '••••••••' : 'You sign in without one'}</span>
          </Row>
        </dl>
      </Section>
      <SecondFactorSettings account={account} />
      <Sessions sessions={sessions} />
      {changing === 'name' && <NameDialog user={user} onClose={close} />}
      {changing === 'password' && <PasswordDialog user={user} onClose={close} />}
    </>
  )
}

function HostAccount({ caller }: { caller: Caller }): ReactNode {
  return (
    <Section
      title="Your account"
      description="It belongs to the application that you signed in to. Change it, or sign out, there."
    >
      <dl className="card divide-y">
        <Row label="Name">{caller.name}</Row>
        {caller.email && <Row label="Email">{caller.email}</Row>}
        <Row label="Roles">
          <RoleBadges roles={caller.roles} />
        </Row>
      </dl>
    </Section>
  )
}

export function OwnAccountSettings(): ReactNode {
  const { caller, hostSignIn } = useManifest()
  if (caller.kind === 'user') return hostSignIn ? <HostAccount caller={caller} /> : <OwnAccount />
  return (
    <EmptyState icon={UserRound} title="No account" description="You were let in without signing in here." />
  )
}
