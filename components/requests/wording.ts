import type { ApprovalRequest, RequestedWrite } from '@/lib/protocol/approvals'
import type { ChangeAction } from '@/lib/protocol/history'

const verbs: Record<ChangeAction, string> = {
  create: 'Create',
  update: 'Edit',
  replace: 'Replace',
  operation: 'Run',
  delete: 'Delete',
  restore: 'Restore',
  undo: 'Undo a change to',
}

/** What stands before a document's label: `Edit`, or `Run “Refund” on`. */
export function verbOf(write: RequestedWrite): string {
  if (write.operation === undefined) return verbs[write.action]
  const title = write.operationSummary?.title ?? write.operation
  return `${write.action === 'operation' ? 'Run' : 'Undo'} “${title}” on`
}

export function titleOf(request: ApprovalRequest): string {
  if ('document' in request) return `${verbOf(request)} ${request.document.label}`
  return request.action === 'import' ? `Import ${request.title}` : request.title
}
