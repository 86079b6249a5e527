import type { ReactNode } from 'react'
import { describePath } from '@/components/fields/describe-path'
import { useManifest } from '@/lib/client/data/manifest'
import { formatCount, formatList } from '@/lib/client/format'
import { Table } from '@/components/ui/table'
import type { CollectionManifest, RoleAbilities } from '@/lib/protocol/manifest'
import { Condition } from './condition'

function HeldWrites({
  role,
  collection,
}: {
  role: RoleAbilities
  collection: CollectionManifest
}): ReactNode {
  const { create, patch, replace, operations, batchesOver, delete: deletes } = role.needsApproval ?? {}
  const paths = Array.isArray(patch) ? patch : []
  const fields = paths.map((path) => describePath(collection.shape, path.split('.')).label)
  const offered = collection.operations.filter(({ name }) => role.operations.includes(name))
  return (
    <ul className="space-y-0.5">
      {create && role.create && <li>Creating a document</li>}
      {patch === true && (role.patch || role.replace) && <li>Every edit</li>}
      {fields.length > 0 && <li>Changing {formatList(fields)}</li>}
      {replace && role.replace && <li>Replacing a document</li>}
      {deletes && role.delete && <li>Deleting a document</li>}
      {offered.map(({ name, title, parameters }) => {
        const held =
          typeof operations === 'object' ? new Map(Object.entries(operations)).get(name) : operations
        return (
          held && (
            <li key={name}>
              Running “{title}”
              {held !== true && (
                <>
                  {' '}
                  when <Condition of={{ ...collection, shape: parameters }} where={held} />
                </>
              )}
            </li>
          )
        )
      })}
      {batchesOver !== undefined && (
        <li>Changing more than {formatCount(Math.max(1, batchesOver), 'document')} at once</li>
      )}
    </ul>
  )
}

/** Which writes of each role wait for another person, and who that may be. */
export function Approvals({ collection }: { collection: CollectionManifest }): ReactNode {
  const { isAdmin } = useManifest()
  const { roles, needsApproval, canApprove } = collection
  const asking = roles.filter((role) => role.needsApproval)
  const approving = roles.filter(({ approve, read }) => approve && read).map(({ role }) => role)
  // Only an admin is told of the roles of others.
  const approvers = isAdmin
    ? `Who approves: ${formatList(approving)}.`
    : `An admin approves, or a role with that permission${canApprove ? ', such as yours' : ''}.`
  return (
    <div className="space-y-3">
      {asking.length > 0 && (
        <Table label="What waits for approval" headers={['Role', 'What waits']}>
          {asking.map((role) => (
            <tr key={role.role}>
              <td className="font-medium">{role.role}</td>
              <td>
                <HeldWrites role={role} collection={collection} />
              </td>
            </tr>
          ))}
        </Table>
      )}
      <p className="text-muted">
        {asking.length === 0 &&
          (needsApproval || isAdmin) &&
          'A delete waits if what it does to the documents of another collection needs approval there. '}
        {approvers} Nobody decides their own request.
      </p>
    </div>
  )
}
