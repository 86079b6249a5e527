import Link from 'next/link'
import type { ReactNode } from 'react'
import { leafPaths } from '@/components/fields/leaf-paths'
import { Badge } from '@/components/ui/badge'
import { urls } from '@/lib/client/urls'
import type { Finding, FindingKind } from '@/lib/protocol/insight'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import { FindingActions } from './finding-actions'

const kindNames: Record<FindingKind, string> = {
  missing: 'Missing',
  wrongType: 'Wrong type',
  invalid: 'Invalid',
  dangling: 'Refers to nothing',
  duplicate: 'Duplicate',
  deprecated: 'Deprecated',
  undeclared: 'Undeclared',
}

interface FindingListProps {
  collection: CollectionManifest
  findings: Finding[]
  onFixed: () => void
}

export function FindingList({ collection, findings, onFixed }: FindingListProps): ReactNode {
  const labels = new Map(leafPaths(collection.shape).map(({ path, label }) => [path, label]))
  return (
    <ul aria-label="Findings" className="card divide-y">
      {findings.map((finding, index) => (
        <li key={index} className="flex flex-wrap items-start gap-x-4 gap-y-2 p-4">
          <div className="min-w-0 flex-1 basis-64 space-y-1">
            <div className="flex flex-wrap items-center gap-2">
              <h3 className="font-semibold wrap-anywhere">
                {labels.get(finding.path) ?? (finding.path || 'Whole document')}
              </h3>
              <Badge tone={finding.severity === 'error' ? 'danger' : 'warning'}>
                {kindNames[finding.kind]}
              </Badge>
            </div>
            <p className="wrap-anywhere first-letter:uppercase">{finding.message}</p>
            <ul aria-label="Examples" className="text-xs text-muted">
              {finding.examples.map(({ document, value }) => (
                <li key={document.key} className="flex min-h-6 items-center gap-2">
                  <Link
                    href={urls.document(document.collection, document.key)}
                    prefetch={false}
                    className="link max-w-[60%] shrink-0 truncate"
                  >
                    {document.label}
                  </Link>
                  {value !== undefined && <code className="truncate font-mono">{JSON.stringify(value)}</code>}
                </li>
              ))}
            </ul>
          </div>
          <FindingActions collection={collection} finding={finding} onFixed={onFixed} />
        </li>
      ))}
    </ul>
  )
}
