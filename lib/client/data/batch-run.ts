import { useMutation, useQueryClient } from '@tanstack/react-query'
import { useEffect, useRef, useState } from 'react'
import type { WaitingReply } from '../../protocol/approvals.ts'
import type { FailureReply } from '../../protocol/replies.ts'
import type { BatchEvent, BatchReply, Progress } from '../../protocol/transfer.ts'
import { api, ApiError, apiRead } from '../requests/api.ts'
import { holdBack, unlessHeld } from '../requests/approval.ts'
import { linesOf } from '../requests/lines.ts'
import { refreshData } from '../requests/query.ts'
import type { QueryValues } from '../urls.ts'

export interface BatchRequest {
  path: string
  query: QueryValues & { dryRun?: true }
  body: unknown
  note?: string
}

/** The reply, with the pieces of a file of the rows that failed. */
export type BatchResult<Reply> = Reply & { failedRows: string[] }

export interface BatchRun<Reply> {
  start(request: BatchRequest): void
  /** Checking stops at once. Writing stops after the documents in hand, and still gives a result. */
  cancel(): void
  reset(): void
  isRunning: boolean
  isCancelling: boolean
  progress?: Progress
  result?: BatchResult<Reply>
  error: Error | null
}

/** Runs an import or a bulk change, or its dry run, and follows its progress. One that waits for approval has no result. */
export function useBatchRun<Reply extends BatchReply>(onAsked?: () => void): BatchRun<Reply> {
  const client = useQueryClient()
  const [progress, setProgress] = useState<Progress>()
  const request = useRef<AbortController>(undefined)
  useEffect(() => () => request.current?.abort(), [])

  const stopping = useMutation({
    mutationFn: (changeId: string) => api(`/_/changes/${changeId}/cancel`, { method: 'POST' }),
  })
  const run = useMutation({
    mutationFn(sent: BatchRequest) {
      request.current = new AbortController()
      stopping.reset()
      setProgress(undefined)
      const { path, ...options } = sent
      const { signal } = request.current
      const headers = { accept: 'application/x-ndjson' }
      const ending = apiRead(path, { ...options, method: 'POST', headers, signal }, (response) =>
        follow<Reply>(response, sent, signal, setProgress),
      )
      return unlessHeld(
        ending.then((reply) => ('requestId' in reply ? holdBack(reply.requestId) : reply)),
        onAsked,
      )
    },
    onSettled(_result, _error, { query }) {
      if (!query.dryRun) void refreshData(client)
    },
  })
  return {
    start: run.mutate,
    cancel: () => (progress?.changeId ? stopping.mutate(progress.changeId) : request.current?.abort()),
    reset: run.reset,
    isRunning: run.isPending,
    isCancelling: stopping.isPending || stopping.isSuccess,
    progress,
    result: run.data,
    error: run.error?.name === 'AbortError' ? null : run.error,
  }
}

async function follow<Reply extends BatchReply>(
  response: Response,
  { query }: BatchRequest,
  signal: AbortSignal,
  onProgress: (progress: Progress) => void,
): Promise<BatchResult<Reply> | WaitingReply> {
  const failedRows: string[] = []
  try {
    for await (const line of linesOf(response)) {
      const event = JSON.parse(line) as BatchEvent | Reply | (FailureReply & { _status: number })
      if ('_progress' in event) onProgress(event._progress)
      else if ('_failedRows' in event) failedRows.push(event._failedRows)
      else if (event._success) return { ...event, failedRows }
      else throw new ApiError(event._status, event)
    }
  } catch (error) {
    if (error instanceof ApiError || signal.aborted) throw error
  }
  const advice = query.dryRun
    ? 'Nothing was written.'
    : 'The activity list says how far it got, and can undo it.'
  throw new ApiError(0, { _code: 'offline', _error: `The connection to the server was lost. ${advice}` })
}
