import { Download, Eye } from 'lucide-react'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { describePath } from '@/components/fields/describe-path'
import { EntryLine } from '@/components/history/entry-summary'
import { Badge } from '@/components/ui/badge'
import { useCollection } from '@/lib/client/data/manifest'
import { formatCount, inSentence } from '@/lib/client/format'
import { urls } from '@/lib/client/urls'
import type { ExportEntry, RevealEntry } from '@/lib/protocol/reveals'

export function RevealItem({ entry, isNarrowed }: { entry: RevealEntry; isNarrowed: boolean }): ReactNode {
  const { collection, document, path, reason } = entry
  const { label } = describePath(useCollection(collection)?.shape, path.split('.'))
  return (
    <li className="space-y-2 p-3 sm:px-4">
      <div className="flex flex-wrap items-start justify-end gap-2 *:first:basis-52">
        <EntryLine entry={entry} icon={Eye} tone="warning">
          revealed <span className="font-medium">{label}</span> of{' '}
          {document.label === undefined ? (
            <code className="text-xs">{document.key}</code>
          ) : (
            <Link href={urls.document(collection, document.key)} prefetch={false} className="link">
              {document.label}
            </Link>
          )}
        </EntryLine>
        {!isNarrowed && (
          <Link
            href={urls.accessLog({ collection, document: document.key })}
            prefetch={false}
            className="link text-xs leading-6"
          >
            Only this document
          </Link>
        )}
      </div>
      <blockquote className="border-l-2 pl-2.5 whitespace-pre-wrap text-muted wrap-anywhere sm:ml-10">
        {reason}
      </blockquote>
    </li>
  )
}

const queryNames: Record<string, string> = {
  where: 'Conditions',
  q: 'Search',
  search: 'Search',
  filter: 'Filter',
  saved: 'The filter then',
  params: 'Parameters',
  sort: 'Order',
  limit: 'Limit',
  page: 'Page',
  populate: 'With',
}

export function ExportItem({ entry }: { entry: ExportEntry }): ReactNode {
  const { format, columns, query, chosen, rows, isComplete } = entry
  const collection = useCollection(entry.collection)
  const one = inSentence(collection?.title ?? 'document')
  const many = inSentence(collection?.pluralTitle ?? 'documents')
  const facts = [
    ...(chosen === undefined ? [] : [['Chosen by id', formatCount(chosen, one, many)]]),
    ...Object.entries(query).map(([name, value]) => [
      queryNames[name] ?? name,
      typeof value === 'string' ? value : JSON.stringify(value),
    ]),
    ['Columns', columns.join(', ')],
  ]
  return (
    <li className="space-y-2 p-3 sm:px-4">
      <div className="flex flex-wrap items-start justify-end gap-2 *:first:basis-52">
        <EntryLine entry={entry} icon={Download} tone="accent">
          exported{' '}
          <span className="font-medium">
            {rows === undefined ? many : `${isComplete ? '' : 'at most '}${formatCount(rows, one, many)}`}
          </span>{' '}
          as {format.toUpperCase()}
        </EntryLine>
        {!isComplete && <Badge tone="warning">{rows === undefined ? 'Not finished' : 'Broke off'}</Badge>}
      </div>
      <details className="sm:pl-10">
        <summary className="w-fit leading-6 text-muted">Filter and columns</summary>
        <dl className="mt-1 grid grid-cols-[auto_minmax(0,1fr)] gap-x-4 gap-y-1">
          {facts.map(([name, text], place) => (
            <div key={place} className="contents">
              <dt className="text-muted">{name}</dt>
              <dd className="wrap-anywhere">{text}</dd>
            </div>
          ))}
        </dl>
      </details>
    </li>
  )
}
