import { useQueryClient } from '@tanstack/react-query'
import type { ReactNode } from 'react'
import { Button } from '@/components/ui/button'
import { Dialog } from '@/components/ui/overlays/dialog'
import { Loading } from '@/components/ui/skeleton'
import { useWindowEvent } from '@/lib/client/browser/window-event'
import { api } from '@/lib/client/requests/api'
import { useManifest } from '@/lib/client/data/manifest'
import { signOut, singleSignOnUrl, useSignInOptions } from '@/lib/client/data/session'
import { urls } from '@/lib/client/urls'
import type { Manifest } from '@/lib/protocol/manifest'
import { DemoButtons, OrDivider, SignInForm } from './sign-in-form'

/** It can be closed, so that someone who cannot sign in any more can still copy what they typed. */
export default function SignInAgain({ onClose }: { onClose: () => void }): ReactNode {
  const client = useQueryClient()
  const { caller } = useManifest()
  const { data: options, isPending } = useSignInOptions()
  const demoRoles = options?.demoRoles.filter((role) => caller.email === `${role}@example.com`) ?? []
  const hasShortcut = demoRoles.length > 0 || Boolean(options?.sso)

  function resume(): void {
    onClose()
    void client.invalidateQueries({ predicate: ({ state }) => state.status === 'error' })
  }

  // Single sign-on happens in another tab, and so may any other sign-in.
  useWindowEvent('focus', async () => {
    const now = await api<Manifest>('/_/manifest').catch(() => undefined)
    if (now?.caller.id === caller.id) resume()
  })

  return (
    <Dialog
      size="sm"
      title="Your session has ended"
      description="Sign in again to carry on. What you typed on this page is still there."
      onClose={onClose}
      footer={
        <Button variant="ghost" onClick={signOut}>
          Use another account
        </Button>
      }
    >
      {isPending ? (
        <Loading />
      ) : (
        <div className="space-y-4">
          {demoRoles.length > 0 && <DemoButtons roles={demoRoles} onSignedIn={resume} />}
          {options?.sso && (
            <Button
              variant="primary"
              className="w-full"
              onClick={() => open(singleSignOnUrl(urls.home), '_blank', 'noopener')}
            >
              Continue with {options.sso} in a new tab
            </Button>
          )}
          {hasShortcut && <OrDivider />}
          <SignInForm email={caller.email} secondary={hasShortcut} onSignedIn={resume} />
        </div>
      )}
    </Dialog>
  )
}
