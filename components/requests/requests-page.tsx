'use client'

import { CircleCheck, Gavel, Send } from 'lucide-react'
import Link from 'next/link'
import { useSearchParams } from 'next/navigation'
import type { ComponentProps, ReactNode } from 'react'
import { PageBody, PageHeader } from '@/components/ui/page-layout'
import { EmptyState } from '@/components/ui/states'
import { TabLinks } from '@/components/ui/tabs'
import { useCollection, useManifest } from '@/lib/client/data/manifest'
import { formatDateTime, formatRelative } from '@/lib/client/format'
import { urls } from '@/lib/client/urls'
import type { ApprovalRequest, RequestList } from '@/lib/protocol/approvals'
import { ActionIcon, isPartlyApplied, ProgramBadge, StateBadge } from './marks'
import { PagedList } from './paged-list'
import { useRequests } from './queries'
import { ReviewCount } from './review-count'
import { titleOf } from './wording'

const lists: Record<RequestList, ComponentProps<typeof EmptyState> & { label: string }> = {
  review: {
    label: 'To review',
    icon: CircleCheck,
    title: 'Nothing to review',
    description: 'When someone’s change needs your approval, it waits here.',
  },
  mine: {
    label: 'Asked by me',
    icon: Send,
    title: 'You have not asked for anything',
    description:
      'When a change of yours needs approval, you are told before you save it, and can follow it here.',
  },
  decided: {
    label: 'Decided',
    icon: Gavel,
    title: 'Nothing has been decided yet',
    description: 'Requests come here once they are approved, rejected, withdrawn or out of date.',
  },
}

function Row({ request, list }: { request: ApprovalRequest; list: RequestList }): ReactNode {
  const collection = useCollection(request.collection)
  const { requestId, askedBy, at, note, decision } = request
  return (
    <li>
      <Link
        href={urls.request(requestId)}
        prefetch={false}
        className="flex items-start gap-3 p-3 -outline-offset-2 hover:bg-canvas sm:px-4"
      >
        <ActionIcon action={request.action} />
        <div className="min-w-0 flex-1">
          <p className="font-medium wrap-anywhere">{titleOf(request, collection)}</p>
          <p className="text-xs text-faint wrap-anywhere">
            {askedBy.name} <ProgramBadge request={request} /> ·{' '}
            {collection?.pluralTitle ?? request.collection} ·{' '}
            <time dateTime={at} title={formatDateTime(at)}>
              {formatRelative(at)}
            </time>
          </p>
          {note && <p className="mt-1 truncate text-muted">{note}</p>}
        </div>
        <div className="flex max-w-1/3 flex-col items-end gap-0.5">
          {(list !== 'review' || isPartlyApplied(request)) && <StateBadge request={request} />}
          {decision && <span className="max-w-full truncate text-xs text-faint">by {decision.by.name}</span>}
        </div>
      </Link>
    </li>
  )
}

export function RequestsPage(): ReactNode {
  const isApprover = useManifest().collections.some(({ canApprove }) => canApprove)
  const offered: RequestList[] = isApprover ? ['review', 'mine', 'decided'] : ['mine', 'decided']
  const asked = useSearchParams().get('list')
  const current = offered.find((list) => list === asked) ?? (isApprover ? 'review' : 'mine')
  const { label, ...empty } = lists[current]
  const links = offered.map((list) => ({
    href: urls.requests({ list }),
    label: (
      <>
        {lists[list].label} {list === 'review' && <ReviewCount />}
      </>
    ),
    current: list === current,
  }))
  return (
    <>
      <PageHeader title="Requests" />
      <PageBody width="narrow" className="pt-3">
        <TabLinks label="Requests" links={links} />
        <div className="pt-4">
          <PagedList
            label={label}
            pages={useRequests(current)}
            more="Show earlier requests"
            empty={<EmptyState {...empty} />}
          >
            {(request) => <Row key={request.requestId} request={request} list={current} />}
          </PagedList>
        </div>
      </PageBody>
    </>
  )
}
