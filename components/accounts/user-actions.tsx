import {
  Ban,
  CircleCheck,
  Ellipsis,
  KeyRound,
  LogOut,
  type LucideIcon,
  Pencil,
  ShieldOff,
  Trash2,
  Unlink,
} from 'lucide-react'
import { type ReactNode, useState } from 'react'
import { IconButton } from '@/components/ui/button'
import { Confirm } from '@/components/ui/overlays/confirm'
import { Menu, MenuItem } from '@/components/ui/overlays/menu'
import { useAccountChange } from '@/lib/client/data/accounts'
import type { PasswordLink, UserSummary } from '@/lib/protocol/accounts'
import { EditUserDialog } from './user-dialogs'

interface Action {
  label: string
  icon: LucideIcon
  question: string
  consequence: string
  offered: boolean
  danger?: boolean
  run: () => Promise<unknown>
}

interface UserActionsProps {
  user: UserSummary
  isSelf: boolean
  sendsMail?: boolean
  onLink: (link: PasswordLink) => void
}

function useActions({ user, isSelf, sendsMail, onLink }: UserActionsProps): Action[] {
  const change = useAccountChange()
  const { name, status } = user
  const path = `/_/users/${user.id}`
  const reset = (): Promise<void> => change<PasswordLink>('POST', `${path}/reset`).then(onLink)
  const actions: Action[] = [
    {
      label: 'Reset password',
      icon: KeyRound,
      question: `Reset the password of ${name}?`,
      consequence: `Their password and sessions stop working now. ${sendsMail ? 'They get a link by email' : 'You get a link'} where they choose a new one.`,
      offered: status === 'active',
      run: reset,
    },
    {
      label: 'Create a new link',
      icon: KeyRound,
      question: `Create a new link for ${name}?`,
      consequence: `The earlier link stops working.${sendsMail ? ' They get the new one by email.' : ''}`,
      offered: status === 'pending',
      run: reset,
    },
    {
      label: 'Reset second factor',
      icon: ShieldOff,
      question: `Reset the second factor of ${name}?`,
      consequence:
        'They are signed out, and whoever has their password can then sign in. Make sure that it is they who asked.',
      offered: Boolean(user.secondFactor),
      run: () => change('DELETE', `${path}/second-factor`),
    },
    {
      label: 'End sessions',
      icon: LogOut,
      question: `Sign ${name} out everywhere?`,
      consequence: 'They can sign in again.',
      offered: status === 'active',
      run: () => change('DELETE', `${path}/sessions`),
    },
    {
      label: 'Unlink single sign-on',
      icon: Unlink,
      question: `Unlink the single sign-on of ${name}?`,
      consequence: `They are signed out. The next person whom the provider signs in as ${user.email} gets this account.`,
      offered: Boolean(user.login),
      run: () => change('DELETE', `${path}/login`),
    },
    {
      label: 'Disable',
      icon: Ban,
      question: `Disable ${name}?`,
      consequence: 'They are signed out, and cannot sign in until you enable them again.',
      offered: status !== 'disabled',
      run: () => change('PATCH', path, { disabled: true }),
    },
    {
      label: 'Enable',
      icon: CircleCheck,
      question: `Enable ${name}?`,
      consequence: 'They can sign in again, with the roles they had.',
      offered: status === 'disabled',
      run: () => change('PATCH', path, { disabled: false }),
    },
    {
      label: 'Remove',
      icon: Trash2,
      question: `Remove ${name}?`,
      consequence: 'This cannot be undone. History keeps their name beside the changes they made.',
      offered: true,
      danger: true,
      run: () => change('DELETE', path),
    },
  ]
  // Each of these would sign the admin out in the middle of it.
  return isSelf ? [] : actions.filter(({ offered }) => offered)
}

export function UserActions(props: UserActionsProps): ReactNode {
  const actions = useActions(props)
  const [editing, setEditing] = useState(false)
  const [asked, setAsked] = useState<Action>()
  return (
    <>
      <Menu align="end" trigger={<IconButton label={`Actions for ${props.user.name}`} icon={Ellipsis} />}>
        <MenuItem onClick={() => setEditing(true)}>
          <Pencil /> Edit name and roles
        </MenuItem>
        {actions.map((action) => (
          <MenuItem key={action.label} danger={action.danger} onClick={() => setAsked(action)}>
            <action.icon /> {action.label}
          </MenuItem>
        ))}
      </Menu>
      {editing && <EditUserDialog user={props.user} onClose={() => setEditing(false)} />}
      {asked && (
        <Confirm
          title={asked.question}
          confirmLabel={asked.label}
          danger={asked.danger}
          onConfirm={asked.run}
          onClose={() => setAsked(undefined)}
        >
          {asked.consequence}
        </Confirm>
      )}
    </>
  )
}
