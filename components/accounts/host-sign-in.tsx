import { useQuery } from '@tanstack/react-query'
import { type ReactNode, useEffect } from 'react'
import { Button } from '@/components/ui/button'
import { ErrorState } from '@/components/ui/states'
import { enterPages, reloadAt, signedInCaller } from '@/lib/client/data/session'
import { hostSignInUrl } from '@/lib/protocol/host-sign-in-url'
import { LoginCard } from './login-card'

interface HostSignInProps {
  title: string
  signInUrl?: string
  next: string
}

/** Stands in for the sign-in page where people sign in to the application around Fieldbook. */
export function HostSignIn({ title, signInUrl, next }: HostSignInProps): ReactNode {
  const {
    data: caller,
    error,
    refetch,
    isFetching,
  } = useQuery({ queryKey: ['signedInCaller'], queryFn: signedInCaller })
  const target = signInUrl && hostSignInUrl(signInUrl, location.origin, next)
  // It may name this very page, which would then load for ever.
  const leads = target && new URL(target, location.href).href.split('?')[0] !== location.href.split('?')[0]

  useEffect(() => {
    if (caller) enterPages(next)
    else if (caller === null && leads) reloadAt(target)
  }, [caller, leads, next, target])

  if (error) return <ErrorState error={error} onRetry={refetch} isWholePage />
  if (caller !== null || leads) return null
  return (
    <LoginCard title={`Sign in to use ${title}`}>
      <p className="text-center text-balance text-muted">
        This console is part of another application. Sign in there, and then come back.
      </p>
      <Button variant="primary" className="w-full" busy={isFetching} onClick={() => refetch()}>
        I have signed in
      </Button>
    </LoginCard>
  )
}
