import type { ReactNode } from 'react'
import { Notice } from '@/components/ui/notice'
import { useAccountChange } from '@/lib/client/data/accounts'
import { formatDateTime } from '@/lib/client/format'
import type { PasswordLink, UserSummary } from '@/lib/protocol/accounts'
import { TextField, useAccountForm } from './account-form'
import { FormDialog } from './form-dialog'
import { RolesField } from './roles'
import { SecretDialog } from './secret-dialog'

interface Closable {
  onClose: () => void
}

export function InviteDialog({
  sendsMail,
  onInvited,
  onClose,
}: Closable & { sendsMail?: boolean; onInvited: (link: PasswordLink) => void }): ReactNode {
  const change = useAccountChange()
  const form = useAccountForm({ name: '', email: '', roles: [] as string[] }, async (values) => {
    onInvited(await change<PasswordLink>('POST', '/_/users', values))
    onClose()
  })
  return (
    <FormDialog
      form={form}
      title="Invite a user"
      description={`${sendsMail ? 'They get a link by email' : 'You get a link to pass on'}, where they choose a password.`}
      submitLabel={sendsMail ? 'Send invitation' : 'Create link'}
      onClose={onClose}
    >
      <TextField form={form} name="name" label="Name" autoComplete="off" />
      <TextField form={form} name="email" label="Email" type="email" autoComplete="off" />
      <RolesField form={form} />
    </FormDialog>
  )
}

export function EditUserDialog({ user, onClose }: Closable & { user: UserSummary }): ReactNode {
  const change = useAccountChange()
  const form = useAccountForm({ name: user.name, roles: user.roles }, (values) =>
    change('PATCH', `/_/users/${user.id}`, values).then(onClose),
  )
  return (
    <FormDialog form={form} title="Edit user" description={user.email} submitLabel="Save" onClose={onClose}>
      <TextField form={form} name="name" label="Name" autoComplete="off" />
      <RolesField form={form} />
    </FormDialog>
  )
}

const mailTroubles = {
  failed: 'The email could not be sent, so pass the link on yourself. The server’s log has the cause.',
  sending: 'The mail server has not answered yet. If no email arrives, pass the link on yourself.',
}

export function LinkDialog({ link, onClose }: Closable & { link: PasswordLink }): ReactNode {
  return (
    <SecretDialog
      title={`${link.mail === 'sent' ? 'This link was emailed' : 'Send this link'} to ${link.user.name}`}
      notice={
        link.mail &&
        link.mail !== 'sent' && (
          <Notice tone="warning" className="mb-4">
            {mailTroubles[link.mail]}
          </Notice>
        )
      }
      description={`Whoever opens it chooses the password for ${link.user.email}. It is not shown again.`}
      label="Link"
      secret={new URL(link.url, location.origin).href}
      help={`It works once, until ${formatDateTime(link.expiresAt)}.`}
      onClose={onClose}
    />
  )
}
