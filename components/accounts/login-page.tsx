'use client'

import { type ReactNode, useState, useSyncExternalStore } from 'react'
import { Button } from '@/components/ui/button'
import { Notice } from '@/components/ui/notice'
import { ErrorState } from '@/components/ui/states'
import { enterAsGuest, reloadAt, signOut, singleSignOnUrl, useSignInOptions } from '@/lib/client/data/session'
import type { SignInOptions, SignOnError } from '@/lib/protocol/accounts'
import { ForgotPassword } from './forgot-password'
import { HostSignIn } from './host-sign-in'
import { ChoosePassword, SetUp } from './link-forms'
import { LoginCard } from './login-card'
import { SecondStepForm, secondStepTexts } from './second-factor/second-step'
import { DemoButtons, type OnSignedIn, OrDivider, SignInForm } from './sign-in-form'

interface LoginProps {
  next: string
  /** The code that single sign-on came back with. Anyone can put one in a link, so it is never shown. */
  ssoError?: string
}

const unverified = 'The provider has not verified your email address.'
const failed = 'Single sign-on failed. Try again.'
const askAnAdmin = 'Ask an admin: the server’s log has the cause.'
const ssoErrors = new Map<string, string>(
  Object.entries({
    access_denied: 'The provider did not let you in.',
    account_not_linked: unverified,
    disabled: 'This account is disabled. Ask an admin.',
    email_not_found: 'The provider sent no email address for you. Ask an admin to add one there.',
    email_not_verified: unverified,
    failed,
    issuer_has_many_tenants:
      'Single sign-on is set up for all of Microsoft Entra. Ask an admin to put your organization’s tenant ID in auth.oidc.issuer.',
    linked_to_another_login: 'Your account is linked to another login. Ask an admin to unlink it.',
    login_unconfirmed: `This login was linked to an account with another email address. ${askAnAdmin}`,
    newcomer_roles_failed: `Your roles could not be worked out, so no account was made. ${askAnAdmin}`,
    not_invited: 'You have no account here yet. Ask an admin to invite you.',
    provider_misconfigured: `Single sign-on is not set up correctly. ${askAnAdmin}`,
    provider_unavailable: 'The provider could not be reached. Try again in a moment.',
  } satisfies Record<SignOnError, string>),
)

function onHashChange(listener: () => void): () => void {
  addEventListener('hashchange', listener)
  return () => removeEventListener('hashchange', listener)
}

type WaysInProps = LoginProps & { options: SignInOptions }

function SignIn({
  options,
  next,
  ssoError,
  onSignedIn,
}: WaysInProps & { onSignedIn: OnSignedIn }): ReactNode {
  const { title, sso, demoRoles, needsSetUp, admitsGuests, sendsMail } = options
  const isDemo = demoRoles.length > 0
  const help = sendsMail ? (
    <a href="#forgot" className="link">
      Forgot your password?
    </a>
  ) : (
    'Forgot your password? An admin can reset it.'
  )
  return (
    <LoginCard
      title={`Sign in to ${title}`}
      description={
        isDemo && 'This is a demo with generated data. Each role sees and changes different things.'
      }
      footer={!isDemo && !needsSetUp && help}
    >
      {needsSetUp && (
        <Notice>There is no admin yet. Open the set-up link that the server printed when it started.</Notice>
      )}
      {ssoError && <Notice tone="danger">{ssoErrors.get(ssoError) ?? failed}</Notice>}
      {isDemo && <DemoButtons roles={demoRoles} onSignedIn={onSignedIn} />}
      {sso && (
        <Button variant="primary" className="w-full" onClick={() => location.assign(singleSignOnUrl(next))}>
          Continue with {sso}
        </Button>
      )}
      {(isDemo || sso) && <OrDivider />}
      <SignInForm secondary={isDemo || Boolean(sso)} onSignedIn={onSignedIn} />
      {admitsGuests && (
        <Button variant="ghost" className="w-full" onClick={() => enterAsGuest(next)}>
          Continue as a guest
        </Button>
      )}
    </LoginCard>
  )
}

function WaysIn({ hash, ...props }: WaysInProps & { hash: string }): ReactNode {
  const { options, next } = props
  const tokens = new URLSearchParams(hash.slice(1))
  const link = tokens.get('link')
  const setUp = tokens.get('set-up')
  // Single sign-on, and a reload, come here with a session that has its second step before it.
  const [step, setStep] = useState(link || setUp ? undefined : options.secondStep)
  const proceed: OnSignedIn = (lacks) => (lacks ? setStep(lacks) : reloadAt(next))

  if (step) {
    const exit = (
      <Button variant="ghost" onClick={signOut}>
        Sign out
      </Button>
    )
    return (
      <LoginCard {...secondStepTexts[step]} footer={step === 'enrol' && exit}>
        <SecondStepForm step={step} onDone={() => reloadAt(next)} onRestart={signOut} />
      </LoginCard>
    )
  }
  if (link) return <ChoosePassword key={link} title={options.title} token={link} onSignedIn={proceed} />
  if (tokens.has('forgot') && options.sendsMail) return <ForgotPassword />
  if (setUp && options.needsSetUp) return <SetUp title={options.title} token={setUp} onSignedIn={proceed} />
  return <SignIn {...props} onSignedIn={proceed} />
}

function Content(props: LoginProps): ReactNode {
  const { data: options, error, refetch } = useSignInOptions()
  const hash = useSyncExternalStore(
    onHashChange,
    () => location.hash,
    () => '',
  )
  if (!options) return error && <ErrorState error={error} onRetry={refetch} />
  if (options.host) return <HostSignIn title={options.title} next={props.next} {...options.host} />
  return <WaysIn key={hash} hash={hash} options={options} {...props} />
}

export function LoginPage(props: LoginProps): ReactNode {
  return (
    <main className="flex min-h-dvh flex-col items-center bg-canvas px-4 pt-[12dvh] pb-10">
      <Content {...props} />
    </main>
  )
}
