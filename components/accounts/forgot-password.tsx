import { type ReactNode, useState } from 'react'
import { Button } from '@/components/ui/button'
import { Notice } from '@/components/ui/notice'
import { askForReset } from '@/lib/client/data/session'
import { FormFailure, TextField, useAccountForm } from './account-form'
import { LoginCard } from './login-card'

export function ForgotPassword(): ReactNode {
  const [askedFor, setAskedFor] = useState<string>()
  const form = useAccountForm({ email: '' }, async (values) => {
    await askForReset(values)
    setAskedFor(values.email)
  })
  return (
    <LoginCard
      title={askedFor ? 'Check your email' : 'Reset your password'}
      description={!askedFor && 'You get a link by email, where you choose a new one.'}
      footer={
        <a href="#sign-in" className="link">
          Back to sign-in
        </a>
      }
    >
      {askedFor ? (
        <>
          <Notice className="wrap-anywhere">
            If {askedFor} signs in here with a password, a link is on its way.
          </Notice>
          <p className="text-muted">If nothing arrives, look in your spam folder, or ask an admin.</p>
        </>
      ) : (
        <form noValidate className="space-y-4" onSubmit={form.submit}>
          <TextField form={form} name="email" label="Email" type="email" autoComplete="username" autoFocus />
          <FormFailure form={form} />
          <Button type="submit" variant="primary" busy={form.busy} className="w-full">
            Send link
          </Button>
        </form>
      )}
    </LoginCard>
  )
}
