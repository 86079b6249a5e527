import { ShieldCheck } from 'lucide-react'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { urls } from '@/lib/client/urls'
import type { ActivityEntry } from '@/lib/protocol/history'

function Note({ text }: { text?: string }): ReactNode {
  if (!text) return null
  return (
    <blockquote className="border-l-2 pl-2.5 whitespace-pre-wrap text-muted wrap-anywhere">{text}</blockquote>
  )
}

/** Why a change was made and, if it had to wait, who approved it and what they said. */
export function Notes({ entry: { note, approval } }: { entry: ActivityEntry }): ReactNode {
  return (
    <>
      <Note text={note} />
      {approval && (
        <p className="flex items-start gap-1.5 text-muted">
          <ShieldCheck className="mt-0.5 text-success" />
          <span className="min-w-0 wrap-anywhere">
            Approved by <span className="font-medium text-ink">{approval.by.name}</span> ·{' '}
            <Link href={urls.request(approval.requestId)} prefetch={false} className="link">
              View request
            </Link>
          </span>
        </p>
      )}
      <Note text={approval?.note} />
    </>
  )
}
