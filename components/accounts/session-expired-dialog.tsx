import { useQueryClient } from '@tanstack/react-query'
import dynamic from 'next/dynamic'
import { type ReactNode, useEffect, useState } from 'react'
import { useManifest } from '@/lib/client/data/manifest'
import { onSignedOut } from '@/lib/client/requests/api'

const SignInAgain = dynamic(() => import('./sign-in-again'))
const HostSignInAgain = dynamic(() => import('./host-sign-in-again'))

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
