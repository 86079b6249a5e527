import { lazy, useEffect, useState, type ComponentType, type ReactNode } from 'react'
import { Button } from './button'
import { Notice } from './notice'
import { toast } from './overlays/toast'

/**
 * Like `lazy`, for a part that may stand on a page with a draft. If its code does not come, as when offline,
 * `StandIn` takes its place and the page stays. It is asked for again when next shown, or once the browser is online.
 */
export function onDemand<Props extends object>(
  load: () => Promise<{ default: ComponentType<Props> }>,
  StandIn: ComponentType<NoInfer<Props> & { onRetry(): void }>,
): ComponentType<Props> {
  function Retried(props: Props): ReactNode {
    const [outcome, setOutcome] = useState<{ default: ComponentType<Props> } | 'failed'>()
    const retry = (): void => void load().then(setOutcome, () => setOutcome('failed'))
    useEffect(() => {
      retry()
      addEventListener('online', retry)
      return () => removeEventListener('online', retry)
    }, [])
    if (outcome === 'failed') return <StandIn {...props} onRetry={retry} />
    return outcome && <outcome.default {...props} />
  }
  return lazy(() => load().catch(() => ({ default: Retried })))
}

export function PartNotLoaded({ onRetry }: { onRetry(): void }): ReactNode {
  const again = (
    <Button size="sm" onClick={onRetry}>
      Try again
    </Button>
  )
  return (
    <Notice tone="warning" action={again}>
      This part could not be loaded. Nothing is lost.
    </Notice>
  )
}

export function OverlayNotLoaded({ onClose }: { onClose(): void }): ReactNode {
  useEffect(() => {
    toast.error('That could not be opened', { description: 'Check your connection, and try again.' })
    onClose()
  }, [onClose])
  return null
}
