'use client'

import { UserPlus } from 'lucide-react'
import { type ReactNode, useState } from 'react'
import { Badge } from '@/components/ui/badge'
import { Button } from '@/components/ui/button'
import { Section } from '@/components/ui/page-layout'
import { Loading } from '@/components/ui/skeleton'
import { ErrorState } from '@/components/ui/states'
import { Table } from '@/components/ui/table'
import { useUsers } from '@/lib/client/data/accounts'
import { useManifest } from '@/lib/client/data/manifest'
import { useSignInOptions } from '@/lib/client/data/session'
import type { PasswordLink } from '@/lib/protocol/accounts'
import { RoleBadges } from './roles'
import { UserActions } from './user-actions'
import { InviteDialog, LinkDialog } from './user-dialogs'
import { RelativeTime } from './relative-time'

export function UserSettings(): ReactNode {
  const { caller } = useManifest()
  const { data: users, error, refetch } = useUsers()
  const sendsMail = useSignInOptions().data?.sendsMail
  const [inviting, setInviting] = useState(false)
  const [link, setLink] = useState<PasswordLink>()
  if (!users) return error ? <ErrorState error={error} onRetry={refetch} /> : <Loading />

  return (
    <Section
      title="Users"
      description="People who can sign in. Their roles decide what they see and change."
      actions={
        <Button variant="primary" onClick={() => setInviting(true)}>
          <UserPlus /> Invite
        </Button>
      }
    >
      <Table
        label="Users"
        className="max-sm:[&_tr>:nth-child(3)]:hidden"
        headers={['User', 'Roles', 'Last sign-in']}
        hasActions
      >
        {users.map((user) => (
          <tr key={user.id}>
            <td className="wrap-anywhere">
              <div className="flex flex-wrap items-center gap-x-2 font-medium">
                {user.name}
                {user.id === caller.id && <Badge>You</Badge>}
                {user.login && <Badge>Single sign-on</Badge>}
                {user.secondFactor && <Badge>Second factor</Badge>}
                {user.status === 'pending' && <Badge tone="warning">Pending</Badge>}
                {user.status === 'disabled' && <Badge tone="danger">Disabled</Badge>}
              </div>
              <div className="text-muted">{user.email}</div>
            </td>
            <td>
              <RoleBadges roles={user.roles} />
            </td>
            <td>
              <RelativeTime at={user.lastSignInAt} />
            </td>
            <td className="w-0">
              <UserActions
                user={user}
                sendsMail={sendsMail}
                isSelf={user.id === caller.id}
                onLink={setLink}
              />
            </td>
          </tr>
        ))}
      </Table>
      {inviting && (
        <InviteDialog sendsMail={sendsMail} onInvited={setLink} onClose={() => setInviting(false)} />
      )}
      {link && <LinkDialog link={link} onClose={() => setLink(undefined)} />}
    </Section>
  )
}
