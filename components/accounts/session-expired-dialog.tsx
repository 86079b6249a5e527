import { useQueryClient } from '@tanstack/react-query'
import { type ReactNode, useEffect, useState } from 'react'
import { onDemand, OverlayNotLoaded } from '@/components/ui/on-demand'
import { useManifest } from '@/lib/client/data/manifest'
import { onSignedOut } from '@/lib/client/requests/api'

const SignInAgain = onDemand(() => import('./sign-in-again'), OverlayNotLoaded)
const HostSignInAgain = onDemand(() => import('./host-sign-in-again'), OverlayNotLoaded)

/** Signs in again over the page, so that whatever was typed there stays. */
export function SessionExpiredDialog(): ReactNode {
  const client = useQueryClient()
  const Again = useManifest().hostSignIn ? HostSignInAgain : SignInAgain
  const [expired, setExpired] = useState(false)
  useEffect(() => onSignedOut(() => setExpired(true)), [])

  function resume(): void {
    setExpired(false)
    void client.invalidateQueries({ predicate: ({ state }) => state.status === 'error' })
  }

  return expired && <Again onResume={resume} onClose={() => setExpired(false)} />
}
