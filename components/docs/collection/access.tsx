import { Check, Minus } from 'lucide-react'
import type { ReactNode } from 'react'
import { labelIn } from '@/components/reveals/masks'
import { Badge } from '@/components/ui/badge'
import { Notice } from '@/components/ui/notice'
import { Table } from '@/components/ui/table'
import { useManifest } from '@/lib/client/data/manifest'
import { formatList } from '@/lib/client/format'
import type { Abilities, CollectionManifest, Policy } from '@/lib/protocol/manifest'

const policyTexts: [keyof Policy, string][] = [
  ['list', 'List documents'],
  ['read', 'Read one document'],
  ['create', 'Create a document'],
  ['patch', 'Edit some of its fields'],
  ['replace', 'Replace it whole'],
  ['delete', 'Delete it'],
  ['fetchWhole', 'Export or fetch everything at once'],
]

const abilityTexts: [keyof Abilities, string][] = [
  ['read', 'Read'],
  ['create', 'Create'],
  ['patch', 'Edit'],
  ['replace', 'Replace'],
  ['delete', 'Delete'],
]

function Allowed({ when }: { when: boolean }): ReactNode {
  const Icon = when ? Check : Minus
  return (
    <Icon
      role="img"
      aria-label={when ? 'Allowed' : 'Not allowed'}
      className={when ? 'text-success' : 'text-faint'}
    />
  )
}

export function PolicyList({ policy }: { policy: Policy }): ReactNode {
  const { readOnly } = useManifest()
  return (
    <div className="space-y-3">
      {readOnly && (
        <Notice>This server is read-only, so nothing can be changed whatever the policy allows.</Notice>
      )}
      <ul aria-label="Policy" className="card grid gap-x-6 gap-y-2 px-3.5 py-3 sm:grid-cols-2">
        {policyTexts.map(([key, text]) => (
          <li key={key} className="flex items-center gap-2">
            <Allowed when={policy[key]} />
            {policy[key] ? text : <span className="text-faint">{text}: not allowed</span>}
          </li>
        ))}
      </ul>
    </div>
  )
}

export function RoleTable({ collection }: { collection: CollectionManifest }): ReactNode {
  const { roles, operations, policy } = collection
  const manifest = useManifest()
  const { caller } = manifest
  const shutOut = manifest.isAdmin
    ? manifest.roles.filter((name) => !roles.some(({ role }) => role === name))
    : []
  const headers = [
    'Role',
    ...abilityTexts.map(([, text]) => text),
    ...(operations.length > 0 ? ['Operations'] : []),
  ]
  return (
    <Table label="Who may do what" headers={headers}>
      {roles.map((role) => (
        <tr key={role.role}>
          <td>
            <span className="font-medium">{role.role}</span>{' '}
            {caller.roles.includes(role.role) && <Badge tone="accent">you</Badge>}
            {role.someFields && <p className="text-xs whitespace-nowrap text-faint">Only some fields</p>}
            {role.someRows && <p className="text-xs whitespace-nowrap text-faint">Only some documents</p>}
            {role.reveal?.[0] && (
              <p className="text-xs text-faint">
                May reveal {formatList(role.reveal.map((path) => labelIn(collection, path)))}
              </p>
            )}
          </td>
          {abilityTexts.map(([key]) => (
            <td key={key}>
              <Allowed when={role[key] && policy[key]} />
            </td>
          ))}
          {operations.length > 0 && (
            <td className="min-w-36">
              {operations
                .filter(({ name }) => role.operations.includes(name))
                .map(({ title }) => title)
                .join(', ') || <Allowed when={false} />}
            </td>
          )}
        </tr>
      ))}
      {shutOut.map((name) => (
        <tr key={name}>
          <td className="font-medium">{name}</td>
          <td colSpan={headers.length - 1} className="text-faint">
            No access
          </td>
        </tr>
      ))}
    </Table>
  )
}
