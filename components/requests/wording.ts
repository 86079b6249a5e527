import type { ApprovalRequest, RequestedWrite } from '@/lib/protocol/approvals'
import type { ChangeAction } from '@/lib/protocol/history'
import type { ActionSummary, CollectionManifest } from '@/lib/protocol/manifest'

const verbs: Record<ChangeAction, string> = {
  create: 'Create',
  update: 'Edit',
  replace: 'Replace',
  operation: 'Run',
  delete: 'Delete',
  restore: 'Restore',
  undo: 'Undo a change to',
}

export function operationOf(
  { operation }: RequestedWrite,
  collection?: CollectionManifest,
): ActionSummary | undefined {
  return collection?.operations.find(({ name }) => name === operation)
}

/** What stands before a document's label: `Edit`, or `Run “Refund” on`. */
export function verbOf(write: RequestedWrite, collection?: CollectionManifest): string {
  if (write.operation === undefined) return verbs[write.action]
  const title = operationOf(write, collection)?.title ?? write.operation
  return `${write.action === 'operation' ? 'Run' : 'Undo'} “${title}” on`
}

export function titleOf(request: ApprovalRequest, collection?: CollectionManifest): string {
  if ('document' in request) return `${verbOf(request, collection)} ${request.document.label}`
  return request.action === 'import' ? `Import ${request.title}` : request.title
}
