import { type ReactNode, useState } from 'react'
import { Button } from '@/components/ui/button'
import { Dialog } from '@/components/ui/overlays/dialog'
import { Loading } from '@/components/ui/skeleton'
import { useWindowEvent } from '@/lib/client/browser/window-event'
import { useManifest } from '@/lib/client/data/manifest'
import { signedInCaller, signOut, singleSignOnUrl, useSignInOptions } from '@/lib/client/data/session'
import { urls } from '@/lib/client/urls'
import type { SecondStep } from '@/lib/protocol/accounts'
import { SecondStepForm, secondStepTexts } from './second-factor/second-step'
import { DemoButtons, type OnSignedIn, OrDivider, SignInForm } from './sign-in-form'

export interface SignInAgainProps {
  onResume: () => void
  /** Someone who cannot sign in any more can still copy what they typed. */
  onClose: () => void
}

export default function SignInAgain({ onResume, onClose }: SignInAgainProps): ReactNode {
  const { caller } = useManifest()
  const { data: options, isPending } = useSignInOptions()
  const demoRoles = options?.demoRoles.filter((role) => caller.email === `${role}@example.com`) ?? []
  const hasShortcut = demoRoles.length > 0 || Boolean(options?.sso)
  const [step, setStep] = useState<SecondStep>()
  const proceed: OnSignedIn = (lacks) => (lacks ? setStep(lacks) : onResume())

  // Single sign-on happens in another tab, and so may any other sign-in.
  useWindowEvent('focus', async () => {
    // The recovery codes must stay until they have been saved.
    if (step === 'enrol') return
    const now = await signedInCaller().catch(() => undefined)
    if (now?.id === caller.id) onResume()
  })

  return (
    <Dialog
      size="sm"
      title="Your session has ended"
      description="Sign in again to carry on. What you typed on this page is still there."
      {...(step && secondStepTexts[step])}
      onClose={onClose}
      footer={
        <Button variant="ghost" onClick={signOut}>
          Use another account
        </Button>
      }
    >
      {step ? (
        <SecondStepForm step={step} onDone={onResume} onRestart={() => setStep(undefined)} />
      ) : isPending ? (
        <Loading />
      ) : (
        <div className="space-y-4">
          {demoRoles.length > 0 && <DemoButtons roles={demoRoles} onSignedIn={proceed} />}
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
          <SignInForm email={caller.email} secondary={hasShortcut} onSignedIn={proceed} />
        </div>
      )}
    </Dialog>
  )
}
