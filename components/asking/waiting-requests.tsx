import { useMutation, useQuery, useQueryClient } from '@tanstack/react-query'
import type { ReactNode } from 'react'
import { leafPaths } from '@/components/fields/leaf-paths'
import { requestPath } from '@/components/requests/queries'
import { Button, LinkButton } from '@/components/ui/button'
import { Notice } from '@/components/ui/notice'
import { toast } from '@/components/ui/overlays/toast'
import { formatDateTime, formatList, formatRelative } from '@/lib/client/format'
import { api, apiItems } from '@/lib/client/requests/api'
import { queryKeys, refreshData } from '@/lib/client/requests/query'
import { urls } from '@/lib/client/urls'
import type { ApprovalRequest } from '@/lib/protocol/approvals'
import type { CollectionManifest } from '@/lib/protocol/manifest'

const FIELDS_NAMED = 3

/** Follows "asked to". */
function wishOf(request: ApprovalRequest, collection: CollectionManifest): string {
  if ('title' in request)
    return request.action === 'import'
      ? `import “${request.title}”`
      : `make the bulk change “${request.title}”`
  const { action, operation, changes } = request
  if (action === 'operation') return `run “${request.operationSummary?.title ?? operation}”`
  if (action === 'undo') return 'undo a change to this'
  if (action === 'restore') return 'restore an earlier version'
  if (action !== 'update') return `${action} this`
  const fields = leafPaths(collection.shape).filter(({ readOnly }) => !readOnly)
  const named = changes.flatMap(
    ({ path }) => fields.findLast((one) => `${path}.`.startsWith(`${one.path}.`))?.label ?? [],
  )
  const labels = [...new Set(named)]
  if (labels.length > FIELDS_NAMED) return `change ${labels.length} fields`
  return `change ${formatList(labels) || 'this'}`
}

function WaitingRequest({
  request,
  collection,
}: {
  request: ApprovalRequest
  collection: CollectionManifest
}): ReactNode {
  const { requestId, askedBy, at, note, canWithdraw, canDecide } = request
  const client = useQueryClient()
  const withdraw = useMutation({
    mutationFn: () => api(requestPath(requestId), { method: 'DELETE' }),
    onSuccess: () => toast.success('Request withdrawn'),
    onError: ({ message }) => toast.error('This could not be withdrawn', { description: message }),
    onSettled: () => refreshData(client),
  })
  const actions = (
    <>
      {canWithdraw && (
        <Button size="sm" busy={withdraw.isPending} onClick={() => withdraw.mutate()}>
          Withdraw
        </Button>
      )}
      <LinkButton size="sm" href={urls.request(requestId)}>
        {canDecide ? 'Review request' : 'View request'}
      </LinkButton>
    </>
  )
  return (
    <Notice action={actions}>
      <p>
        <span className="font-medium">Waiting for approval</span> ·{' '}
        <time dateTime={at} title={formatDateTime(at)}>
          {formatRelative(at)}
        </time>
      </p>
      <p className="line-clamp-3">
        {canWithdraw ? 'You' : askedBy.name} asked to {wishOf(request, collection)}
        {note ? `: “${note}”` : '.'}
      </p>
    </Notice>
  )
}

/** A notice for each request that would change a document. Only those who ask or approve here look for any. */
export function WaitingRequests({
  collection,
  documentKey,
}: {
  collection: CollectionManifest
  documentKey: string
}): ReactNode {
  const { name, needsApproval, canApprove } = collection
  const query = { collection: name, document: documentKey, state: 'pending' }
  const { data } = useQuery({
    queryKey: queryKeys.collection(name, 'requests', documentKey),
    queryFn: ({ signal }) => apiItems<ApprovalRequest>('/_/requests', { query, signal }),
    enabled: Boolean(needsApproval ?? canApprove),
    gcTime: 0,
  })
  return data?.map((request) => <WaitingRequest key={request.requestId} {...{ request, collection }} />)
}
