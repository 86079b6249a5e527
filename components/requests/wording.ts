import { formatCount, formatList, inSentence } from '@/lib/client/format'
import type { ApprovalRequest, BatchRequest, RequestedWrite } from '@/lib/protocol/approvals'
import type { ChangeAction } from '@/lib/protocol/history'
import type { CollectionManifest } from '@/lib/protocol/manifest'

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

function documents(count: number, collection?: CollectionManifest): string {
  const { title = 'document', pluralTitle = 'documents' } = collection ?? {}
  return formatCount(count, inSentence(title), inSentence(pluralTitle))
}

export function titleOf(request: ApprovalRequest, collection?: CollectionManifest): string {
  if ('document' in request) return `${verbOf(request)} ${request.document.label}`
  const { action, title, total } = request
  return action === 'import' ? `Import ${title}` : `${title}: ${documents(total, collection)}`
}

/** `2 orders to create and 30 orders to change`. */
export function describeBatch({ summary }: BatchRequest, collection?: CollectionManifest): string {
  const counts = Object.entries({ create: summary.created, change: summary.updated, delete: summary.deleted })
  return formatList(
    counts.flatMap(([verb, count]) => (count ? `${documents(count, collection)} to ${verb}` : [])),
  )
}
