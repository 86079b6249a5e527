import { useMutation } from '@tanstack/react-query'
import type { ReactNode } from 'react'
import { Button } from '@/components/ui/button'
import { Notice } from '@/components/ui/notice'
import { signIn } from '@/lib/client/data/session'
import type { SecondStep } from '@/lib/protocol/accounts'
import { FormFailure, TextField, useAccountForm } from './account-form'

export type OnSignedIn = (lacks?: SecondStep) => void

interface SignInFormProps {
  /** Only this person may sign in. */
  email?: string
  /** Another way in is offered first. */
  secondary?: boolean
  onSignedIn: OnSignedIn
}

export function SignInForm({ email, secondary, onSignedIn }: SignInFormProps): ReactNode {
  const form = useAccountForm({ email: email ?? '', password: '' }, (values) =>
    signIn('sign-in', values).then(onSignedIn),
  )
  return (
    <form noValidate className="space-y-4" onSubmit={form.submit}>
      <TextField
        form={form}
        name="email"
        label="Email"
        type="email"
        autoComplete="username"
        readOnly={Boolean(email)}
        autoFocus={!email && !secondary}
      />
      <TextField
        form={form}
        name="password"
        label="Password"
        type="password"
        autoComplete="current-password"
        autoFocus={Boolean(email) && !secondary}
      />
      <FormFailure form={form} />
      <Button type="submit" variant={secondary ? 'secondary' : 'primary'} busy={form.busy} className="w-full">
        Sign in
      </Button>
    </form>
  )
}

export function DemoButtons({ roles, onSignedIn }: { roles: string[]; onSignedIn: OnSignedIn }): ReactNode {
  const { mutate, isPending, variables, error } = useMutation({
    mutationFn: (role: string) => signIn('demo', { role }),
    onSuccess: (lacks) => onSignedIn(lacks),
  })
  return (
    <div className="grid gap-2">
      {roles.map((role, index) => (
        <Button
          key={role}
          variant={index === 0 ? 'primary' : 'secondary'}
          busy={isPending && variables === role}
          onClick={() => mutate(role)}
        >
          Continue as {role}
        </Button>
      ))}
      {error && <Notice tone="danger">{error.message}</Notice>}
    </div>
  )
}

export function OrDivider(): ReactNode {
  return (
    <p className="flex items-center gap-3 text-xs text-faint before:h-px before:flex-1 before:bg-line after:h-px after:flex-1 after:bg-line">
      or
    </p>
  )
}
