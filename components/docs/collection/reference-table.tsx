import type { ReactNode } from 'react'
import { Table } from '@/components/ui/table'
import { urls } from '@/lib/client/urls'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import { DocLink } from '../doc-link'
import type { Reference } from '../field-entries'
import { ReferenceRule } from './reference-rule'

export function ReferenceTable({
  references,
  collection,
}: {
  references: Reference[]
  collection: CollectionManifest
}): ReactNode {
  const isOwn = (reference: Reference): boolean => reference.collection === collection
  const titleOf = (other: CollectionManifest): ReactNode =>
    other === collection ? (
      other.pluralTitle
    ) : (
      <DocLink href={urls.collectionDocs(other.name)}>{other.pluralTitle}</DocLink>
    )
  return (
    <Table label="References" headers={['From', 'Field', 'To', 'Rule']}>
      {references
        .toSorted((a, b) => Number(isOwn(b)) - Number(isOwn(a)))
        .map((reference) => (
          <tr key={reference.href + reference.target.name}>
            <td>{titleOf(reference.collection)}</td>
            <td className="font-mono text-[0.92em]">
              {isOwn(reference) ? reference.path : <DocLink href={reference.href}>{reference.path}</DocLink>}
            </td>
            <td>{titleOf(reference.target)}</td>
            <td className="min-w-64">
              <ReferenceRule {...reference} />
            </td>
          </tr>
        ))}
    </Table>
  )
}
