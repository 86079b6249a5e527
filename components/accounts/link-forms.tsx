import type { ReactNode } from 'react'
import { Button } from '@/components/ui/button'
import { Field } from '@/components/ui/field'
import { Input } from '@/components/ui/input'
import { Notice } from '@/components/ui/notice'
import { reloadAt, signIn, useLinkHolder } from '@/lib/client/data/session'
import { urls } from '@/lib/client/urls'
import { FormFailure, NewPasswordField, TextField, useAccountForm } from './account-form'
import { LoginCard } from './login-card'
import type { OnSignedIn } from './sign-in-form'

interface LinkProps {
  title: string
  token: string
  onSignedIn: OnSignedIn
}

export function SetUp({ title, token, onSignedIn }: LinkProps): ReactNode {
  const form = useAccountForm({ name: '', email: '', password: '' }, async (values) => {
    onSignedIn(await signIn('set-up', { ...values, token }))
  })
  return (
    <LoginCard
      title={`Set up ${title}`}
      description="Create the first admin. You can invite everyone else afterwards."
    >
      <form noValidate className="space-y-4" onSubmit={form.submit}>
        <TextField form={form} name="name" label="Name" autoComplete="name" autoFocus />
        <TextField form={form} name="email" label="Email" type="email" autoComplete="username" />
        <NewPasswordField form={form} name="password" label="Password" />
        <FormFailure form={form} />
        <Button type="submit" variant="primary" busy={form.busy} className="w-full">
          Create account
        </Button>
      </form>
    </LoginCard>
  )
}

/** Where an invitation or a password reset leads. */
export function ChoosePassword({ title, token, onSignedIn }: LinkProps): ReactNode {
  const { data: holder, error } = useLinkHolder(token)
  const form = useAccountForm({ password: '' }, async (values) => {
    onSignedIn(await signIn('password', { ...values, token }))
  })
  if (error) {
    return (
      <LoginCard title={title}>
        <Notice tone="danger">{error.message}</Notice>
        <Button className="w-full" onClick={() => reloadAt(urls.login())}>
          Go to sign-in
        </Button>
      </LoginCard>
    )
  }
  return (
    holder && (
      <LoginCard title={`Welcome, ${holder.name}`} description={`Choose your password for ${title}.`}>
        <form noValidate className="space-y-4" onSubmit={form.submit}>
          <Field label="Email">
            {(control) => <Input {...control} readOnly autoComplete="username" value={holder.email} />}
          </Field>
          <NewPasswordField form={form} name="password" label="Password" autoFocus />
          <FormFailure form={form} />
          <Button type="submit" variant="primary" busy={form.busy} className="w-full">
            Save and sign in
          </Button>
        </form>
      </LoginCard>
    )
  )
}
