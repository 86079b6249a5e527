import Link from 'next/link'
import type { ReactNode } from 'react'
import { DrawnIcon } from '@/components/ui/drawn-icon'
import { urls } from '@/lib/client/urls'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import { DocumentCount } from './document-count'

/** The first sentence of CommonMark, without its commonest marks. */
function summaryOf(description = ''): string {
  const [sentence = ''] = description.trim().split(/\n\s*\n|(?<=\.)\s+(?=\p{Lu})/u)
  return sentence.replaceAll(/\[([^\]]*)\]\([^)]*\)/g, '$1').replaceAll(/[`*]/g, '')
}

export function CollectionCard({ collection }: { collection: CollectionManifest }): ReactNode {
  const { name, pluralTitle, description, can, policy } = collection
  return (
    <li>
      <Link
        href={urls.collection(name)}
        prefetch={false}
        className="card block h-full p-4 shadow-xs hover:border-line-strong hover:bg-canvas"
      >
        <span className="flex items-center gap-2.5">
          <span className="grid size-7 shrink-0 place-items-center rounded-md bg-accent-soft text-accent">
            <DrawnIcon icon={collection.icon} />
          </span>
          <span className="mr-auto truncate font-semibold">{pluralTitle}</span>
          {can.read && policy.list && <DocumentCount name={name} />}
        </span>
        {description && <span className="mt-2.5 line-clamp-2 text-muted">{summaryOf(description)}</span>}
      </Link>
    </li>
  )
}
