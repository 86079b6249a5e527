import { useMutation } from '@tanstack/react-query'
import type { ReactNode } from 'react'
import { Button } from '@/components/ui/button'
import { Notice } from '@/components/ui/notice'
import { Dialog } from '@/components/ui/overlays/dialog'
import { useWindowEvent } from '@/lib/client/browser/window-event'
import { useManifest } from '@/lib/client/data/manifest'
import { reloadAt, signedInCaller, useSignInOptions } from '@/lib/client/data/session'
import { urls } from '@/lib/client/urls'
import { hostSignInUrl } from '@/lib/protocol/host-sign-in-url'
import type { SignInAgainProps } from './sign-in-again'

/** The application's sign-in is a page of its own, so it opens in another tab, and this one stays as it is. */
export default function HostSignInAgain({ onResume, onClose }: SignInAgainProps): ReactNode {
  const { caller } = useManifest()
  const signInUrl = useSignInOptions().data?.host?.signInUrl
  const {
    mutate: ask,
    data: now,
    error,
    isPending,
  } = useMutation({
    mutationFn: signedInCaller,
    onSuccess: (found) => found?.id === caller.id && onResume(),
  })
  useWindowEvent('focus', () => ask())

  const other = now && now.id !== caller.id ? now : undefined
  return (
    <Dialog
      size="sm"
      title="Your session has ended"
      description="Sign in to the application in another tab, and come back here. What you typed on this page is still there."
      onClose={onClose}
    >
      <div className="grid gap-2">
        {error && <Notice tone="danger">{error.message}</Notice>}
        {now === null && <Notice>You are not signed in yet.</Notice>}
        {other && (
          <Notice>
            {other.name} is signed in now, but this page was opened by {caller.name}.
          </Notice>
        )}
        {signInUrl && (
          <Button
            variant="primary"
            onClick={() => open(hostSignInUrl(signInUrl, location.origin, urls.home), '_blank', 'noopener')}
          >
            Sign in in a new tab
          </Button>
        )}
        <Button busy={isPending} onClick={() => ask()}>
          I have signed in
        </Button>
        {other && (
          <Button variant="ghost" onClick={() => reloadAt(urls.home)}>
            Start over as {other.name}
          </Button>
        )}
      </div>
    </Dialog>
  )
}
