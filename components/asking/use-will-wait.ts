import { useEffect, useEffectEvent, useState } from 'react'
import { useDebounce } from '@/lib/client/browser/debounce'
import type { Reply } from '@/lib/client/requests/api'
import type { Forecast } from '@/lib/client/requests/approval'

/**
 * Whether a write of `draft` would wait for approval, asked whenever that has come to rest. It only labels a button:
 * the write itself asks again. `dryRun` gives nothing for a draft that is not ready.
 */
export function useWillWait(
  mayWait: boolean | undefined,
  draft: unknown,
  dryRun: () => Promise<Reply<Forecast>> | undefined,
): boolean {
  const [willWait, setWillWait] = useState(false)
  if (willWait && !mayWait) setWillWait(false)
  const pause = useDebounce()
  const askSoon = useEffectEvent((isCurrent: () => boolean) =>
    pause.soon(async () => {
      // A failure says nothing about it, and saving will report that.
      const reply = isCurrent() && (await dryRun()?.catch(() => undefined))
      if (reply && isCurrent()) setWillWait(Boolean(reply.body._needsApproval))
    }),
  )
  useEffect(() => {
    let isCurrent = true
    if (mayWait) askSoon(() => isCurrent)
    return () => void (isCurrent = false)
  }, [mayWait, draft])
  return willWait
}
