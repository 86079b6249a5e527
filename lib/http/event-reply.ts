import { AwaitingApproval } from '../engine/approval/draft.ts'
import type { BatchEvent, BatchReply, RefusedImportReply } from '../protocol/transfer.ts'
import { InvalidRows } from '../transfer/import/refusals.ts'
import type { ProgressListener } from '../transfer/tally.ts'
import type { RouteContext } from './context.ts'
import { failureOf } from './failure.ts'
import { unbuffered } from './streamed-reply.ts'

export const EVENTS = 'application/x-ndjson'
const PROGRESS_EVERY_MS = 100

/** Answers an import or a bulk change: at its end, or line by line for a caller who accepts that. */
export async function batchReply(
  c: RouteContext,
  work: (watcher: ProgressListener) => Promise<BatchReply>,
): Promise<Response> {
  if (c.req.header('accept')?.includes(EVENTS))
    return c.body(eventStream(c, work), 200, { 'content-type': EVENTS, ...unbuffered })
  const { signal } = c.req.raw
  try {
    const reply = await work({ signal })
    return c.json(reply, 200, reply.changeId ? { 'x-change-id': reply.changeId } : {})
  } catch (error) {
    if (signal.aborted && error === signal.reason) return c.body(null, 400)
    if (error instanceof InvalidRows) return c.json(refusedImport(c, error), error.status)
    throw error
  }
}

function eventStream(
  c: RouteContext,
  work: (watcher: ProgressListener) => Promise<BatchReply>,
): ReadableStream<Uint8Array> {
  const listener = new AbortController()
  // A client that has left stops a check. Its reply may still be read to the end, to be stored for a repeat.
  const signal = AbortSignal.any([listener.signal, c.req.raw.signal])
  let resume: (() => void) | undefined
  return new ReadableStream({
    pull: () => resume?.(),
    cancel() {
      listener.abort()
      resume?.()
    },
    start(stream) {
      const send = (line: BatchEvent | object): void => {
        if (!listener.signal.aborted) stream.enqueue(Buffer.from(`${JSON.stringify(line)}\n`))
      }
      const fail = (error: unknown): void => {
        if (signal.aborted && error === signal.reason) return c.set('streamedStatus', 400)
        if (error instanceof AwaitingApproval) return send({ ...error.reply, _status: 202 })
        const { status, body } = failureOf(error, c.env)
        c.set('streamedStatus', status)
        send({ ...(error instanceof InvalidRows ? refusedImport(c, error) : body), _status: status })
      }
      let last = { at: 0, phase: '' }
      const watcher: ProgressListener = {
        signal,
        async onFailedRows(text) {
          send({ _failedRows: text })
          // These can be as large as the file, so they wait for a slow reader.
          if (!signal.aborted && (stream.desiredSize ?? 0) <= 0)
            await new Promise<void>((resolve) => (resume = resolve))
        },
        onProgress(progress) {
          if (progress.phase === last.phase && performance.now() - last.at < PROGRESS_EVERY_MS) return
          last = { at: performance.now(), phase: progress.phase }
          send({ _progress: progress })
        },
      }
      void c.env.runtime.store.monitor
        .whileConnected(work(watcher))
        .then(send, fail)
        .then(() => {
          if (!listener.signal.aborted) stream.close()
          listener.abort()
        })
    },
  })
}

function refusedImport(c: RouteContext, error: InvalidRows): RefusedImportReply {
  return { ...failureOf(error, c.env).body, _summary: error.summary, _failures: error.failures }
}
