import type { UseQueryResult } from '@tanstack/react-query'
import type { ReactNode } from 'react'
import { asSentence } from '@/components/fields/check'
import { Differences } from '@/components/fields/differences'
import { IssueList } from '@/components/form/draft-fields'
import { Notice } from '@/components/ui/notice'
import { Loading } from '@/components/ui/skeleton'
import { ApiError } from '@/lib/client/requests/api'
import type { Version } from '@/lib/client/data/documents'
import type { Shape } from '@/lib/protocol/shape'

/** What a dry run says that a write would change, or why it would be refused. */
export function Preview({
  shape,
  dryRun: { data, error },
}: {
  shape: Shape
  dryRun: UseQueryResult<Version>
}): ReactNode {
  if (error instanceof ApiError && error.issues.length > 0) {
    return (
      <Notice tone="warning">
        This would be refused.
        <IssueList shape={shape} verdict={{ issues: error.issues, about: undefined }} />
      </Notice>
    )
  }
  if (error) return <Notice tone="warning">{asSentence(error.message)}</Notice>
  if (!data) return <Loading />
  const { _changes, _warnings = [] } = data.body
  return _changes ? (
    <>
      {_warnings.map((warning) => (
        <Notice key={warning} tone="warning" className="mb-3">
          {warning}
        </Notice>
      ))}
      <Differences differences={_changes} shape={shape} />
    </>
  ) : (
    <p className="text-muted">This cannot be previewed.</p>
  )
}
