import { ChevronRight } from 'lucide-react'
import Link from 'next/link'
import type { MouseEvent, ReactNode } from 'react'
import { urls } from '@/lib/client/urls'

/** Through the row's own link, so that a form with unsaved changes asks first. */
export function openRow({ target, currentTarget, ctrlKey, metaKey }: MouseEvent): void {
  if ((target as Element).closest('a, button') || getSelection()?.toString()) return
  const link = currentTarget.querySelector<HTMLAnchorElement>('a[data-opens-row]')
  if (ctrlKey || metaKey) window.open(link?.href, '_blank', 'noopener')
  else link?.click()
}

export function RowLink({
  collection,
  row,
}: {
  collection: string
  row: { key: string; label: string }
}): ReactNode {
  return (
    <Link
      data-opens-row
      href={urls.document(collection, row.key)}
      prefetch={false}
      aria-label={`Open ${row.label}`}
      className="block p-1.5 text-faint group-hover/row:text-ink"
    >
      <ChevronRight className="size-3.5" />
    </Link>
  )
}
