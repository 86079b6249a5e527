import type { RouteContext } from './context.ts'

/** A reader that has fallen this many pieces behind is given up on. */
const MOST_UNREAD = 10_000

/** Compression and proxies would hold the pieces back. */
export const unbuffered = { 'cache-control': 'no-store, no-transform', 'x-accel-buffering': 'no' }

type Producer = (send: (text: string) => void, signal: AbortSignal) => Promise<void>

/**
 * A reply that is sent piece by piece as `produce` goes along. The signal aborts when the client leaves.
 * `errorText` ends a reply whose producer failed, because its status has been sent by then.
 */
export function streamedReply(
  c: RouteContext,
  type: string,
  produce: Producer,
  errorText: (error: unknown) => string,
): Response {
  const left = new AbortController()
  const signal = AbortSignal.any([left.signal, c.req.raw.signal])
  let isCancelled = false
  const body = new ReadableStream<Uint8Array>({
    start(controller): void {
      const send = (text: string): void => {
        if ((controller.desiredSize ?? 0) < -MOST_UNREAD) left.abort()
        if (!signal.aborted) controller.enqueue(Buffer.from(text))
      }
      void produce(send, signal)
        .catch((error: unknown) => signal.aborted || send(errorText(error)))
        .then(() => isCancelled || controller.close())
    },
    cancel(): void {
      isCancelled = true
      left.abort()
    },
  })
  return c.body(body, 200, { 'content-type': type, ...unbuffered })
}
