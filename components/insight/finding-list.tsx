import { ArrowRight } from 'lucide-react'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { leafPaths } from '@/components/fields/leaf-paths'
import { Badge } from '@/components/ui/badge'
import { LinkButton } from '@/components/ui/button'
import { formatCount, formatNumber } from '@/lib/client/format'
import { urls } from '@/lib/client/urls'
import type { Finding, FindingKind } from '@/lib/protocol/insight'
import type { CollectionManifest } from '@/lib/protocol/manifest'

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
}

export function FindingList({ collection, findings }: FindingListProps): ReactNode {
  const labels = new Map(leafPaths(collection.shape).map(({ path, label }) => [path, label]))
  return (
    <ul aria-label="Findings" className="card divide-y">
      {findings.map(({ kind, severity, path, message, count, examples, where, listed }, index) => (
        <li key={index} className="flex flex-wrap items-start gap-x-4 gap-y-2 p-4">
          <div className="min-w-0 flex-1 basis-64 space-y-1">
            <div className="flex flex-wrap items-center gap-2">
              <h3 className="font-semibold wrap-anywhere">
                {labels.get(path) ?? (path || 'Whole document')}
              </h3>
              <Badge tone={severity === 'error' ? 'danger' : 'warning'}>{kindNames[kind]}</Badge>
            </div>
            <p className="wrap-anywhere first-letter:uppercase">{message}</p>
            <ul aria-label="Examples" className="text-xs text-muted">
              {examples.map(({ document, value }) => (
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
          <LinkButton size="sm" href={urls.collection(collection.name, { where })}>
            {listed < count
              ? `Open ${formatNumber(listed)} of ${formatNumber(count)}`
              : `Open ${formatCount(count, 'document')}`}
            <ArrowRight />
          </LinkButton>
        </li>
      ))}
    </ul>
  )
}
