import type { ReactNode } from 'react'
import { labelIn } from '@/components/reveals/masks'
import { DrawnIcon } from '@/components/ui/drawn-icon'
import { Table } from '@/components/ui/table'
import { formatList } from '@/lib/client/format'
import type { LayoutSection } from '@/lib/protocol/layout'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import { Condition } from './condition'

function placeOf({ tab, side, collapsed }: LayoutSection): string {
  const place = side ? 'Side column' : tab ? `Tab “${tab}”` : 'Main column'
  return collapsed ? `${place}, folded` : place
}

function Fact({ name, children }: { name: string; children: ReactNode }): ReactNode {
  return (
    <div className="contents">
      <dt className="text-muted">{name}</dt>
      <dd className="flex min-w-0 items-center gap-1.5 wrap-anywhere">{children}</dd>
    </div>
  )
}

/** Where a collection is found in the console, and how its table and its form are arranged. */
export function Presentation({ collection }: { collection: CollectionManifest }): ReactNode {
  const { group, icon, pluralTitle, sort, links = [], layout = [] } = collection
  const labelOf = (path: string): string => labelIn(collection, path)
  const order = sort
    ?.split(/[\s,]+/)
    .map((key) => `${labelOf(key.replace(/^[-+]/, ''))}, ${key.startsWith('-') ? 'descending' : 'ascending'}`)
  return (
    <div className="space-y-3">
      <dl className="card grid grid-cols-[auto_1fr] gap-x-6 gap-y-2 px-3.5 py-3">
        <Fact name="In the sidebar">
          {group && `${group} ›`}
          <DrawnIcon icon={icon} className="shrink-0 text-muted" />
          {pluralTitle}
        </Fact>
        <Fact name="First order">
          {order?.join('; then ') ?? 'Newest first, where an id or an index tells'}
        </Fact>
        {links.length > 0 && <Fact name="Links">{formatList(links)}</Fact>}
      </dl>
      {layout.length > 0 && (
        <Table label="Sections of the form" headers={['Section', 'Fields', 'Shown']}>
          {layout.map((section, index) => (
            <tr key={index} className="align-top">
              <td className="min-w-36">
                <p className="font-medium">{section.title}</p>
                <p className={section.title && 'text-xs text-faint'}>{placeOf(section)}</p>
              </td>
              <td className="min-w-44">{section.fields.map(labelOf).join(', ')}</td>
              <td className="min-w-36">
                {section.when ? <Condition of={collection} where={section.when} /> : 'Always'}
              </td>
            </tr>
          ))}
        </Table>
      )}
    </div>
  )
}
