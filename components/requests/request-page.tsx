'use client'

import { useRef, type ReactNode } from 'react'
import { routes } from '@/components/history/entry-summary'
import { LinkButton } from '@/components/ui/button'
import { Kbd } from '@/components/ui/kbd'
import { PageBody, PageHeader, Section } from '@/components/ui/page-layout'
import { Loading } from '@/components/ui/skeleton'
import { ErrorState } from '@/components/ui/states'
import { useHotkey } from '@/lib/client/browser/hotkey'
import { useCollection, useManifest } from '@/lib/client/data/manifest'
import { formatDateTime } from '@/lib/client/format'
import { urls } from '@/lib/client/urls'
import type { ApprovalRequest, BatchRequest } from '@/lib/protocol/approvals'
import { AppliedChange } from './applied-change'
import { DecisionBar } from './decision-bar'
import { ProgramBadge, StateBadge } from './marks'
import { PagedList } from './paged-list'
import { useRequest, useRequestedWrites, useRequests } from './queries'
import { Write } from './requested-write'
import { Note, Standing } from './standing'
import { describeBatch, titleOf } from './wording'

const crumbs = [{ href: urls.requests(), label: 'Requests' }]

/** Goes down the list to review, and then starts again from its top. */
function NextToReview({ request }: { request: ApprovalRequest }): ReactNode {
  const link = useRef<HTMLAnchorElement>(null)
  useHotkey('j', () => link.current?.click())
  const others = useRequests('review').data?.filter(({ requestId }) => requestId !== request.requestId)
  const next = others?.find(({ requestId }) => requestId < request.requestId) ?? others?.[0]
  if (!next) return others && !request.canDecide && <span className="text-muted">Nothing left to review</span>
  return (
    <LinkButton ref={link} href={urls.request(next.requestId)} aria-keyshortcuts="J">
      Next to review
      <span aria-hidden className="flex max-md:hidden">
        <Kbd>J</Kbd>
      </span>
    </LinkButton>
  )
}

function BatchWrites({ request: { requestId, state } }: { request: BatchRequest }): ReactNode {
  return (
    <PagedList label="Requested changes" pages={useRequestedWrites(requestId)} more="Show more changes">
      {(write, index) => <Write key={index} write={write} state={state} isPart />}
    </PagedList>
  )
}

function Request({ request }: { request: ApprovalRequest }): ReactNode {
  const collection = useCollection(request.collection)
  const isApprover = useManifest().collections.some(({ canApprove }) => canApprove)
  const top = useRef<HTMLDivElement>(null)
  const { state, askedBy, at, via, note, changeId, canDecide, canWithdraw } = request
  return (
    <>
      <PageHeader
        crumbs={crumbs}
        title={titleOf(request, collection)}
        actions={isApprover && <NextToReview request={request} />}
      />
      <PageBody width="narrow" className="space-y-6">
        <div ref={top} tabIndex={-1} className="scroll-mt-28 space-y-4 outline-none">
          <div className="flex items-start justify-between gap-3">
            <div className="min-w-0">
              <p className="wrap-anywhere">
                Asked by <span className="font-medium">{askedBy.name}</span>{' '}
                <ProgramBadge request={request} />
              </p>
              <p className="text-xs text-faint">
                {collection?.pluralTitle ?? request.collection} ·{' '}
                <time dateTime={at}>{formatDateTime(at)}</time> · {routes[via]}
              </p>
              <Note>{note}</Note>
            </div>
            <StateBadge request={request} />
          </div>
          <Standing request={request} />
        </div>
        {changeId && <AppliedChange changeId={changeId} />}
        <Section
          title={state === 'pending' ? 'What will change' : 'What was asked for'}
          description={'summary' in request && state !== 'applied' && describeBatch(request, collection)}
        >
          {'summary' in request ? (
            <BatchWrites request={request} />
          ) : (
            <ol aria-label="Requested changes" className="card">
              <Write write={request} state={state} />
            </ol>
          )}
          {state === 'pending' && collection?.source !== 'inferred' && (
            <p className="mt-2 text-xs text-faint">
              Your application’s own rules run once this is approved, and may change further values.
            </p>
          )}
        </Section>
      </PageBody>
      {(canDecide || canWithdraw) && <DecisionBar request={request} onEnd={() => top.current?.focus()} />}
    </>
  )
}

export function RequestPage({ requestId }: { requestId: string }): ReactNode {
  const { data: request, error, refetch } = useRequest(requestId)
  if (request) return <Request request={request} />
  return (
    <>
      <PageHeader crumbs={crumbs} title="Request" />
      <PageBody width="narrow">
        {error ? <ErrorState error={error} onRetry={refetch} /> : <Loading />}
      </PageBody>
    </>
  )
}
