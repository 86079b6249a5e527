import dynamic from 'next/dynamic'
import { type ReactNode, useState } from 'react'
import { Button } from '@/components/ui/button'
import { Notice } from '@/components/ui/notice'
import { Loading } from '@/components/ui/skeleton'
import { useOfferedKey } from '@/lib/client/data/second-factor'
import { signIn } from '@/lib/client/data/session'
import type { SecondStep } from '@/lib/protocol/accounts'
import { FormFailure, useAccountForm } from '../account-form'
import { CodeField } from './code-field'
import { RecoveryCodeList } from './recovery-codes'

const Enrolment = dynamic(() => import('./enrolment'), { loading: () => <Loading /> })

export const secondStepTexts: Record<SecondStep, { title: string; description: string }> = {
  code: { title: 'Enter your code', description: 'Your account has a second factor.' },
  enrol: { title: 'Set up a second factor', description: 'Your role requires one.' },
}

interface StepProps {
  onDone: () => void
  /** Goes back to the password. */
  onRestart: () => void
}

function CodeForm({ onDone, onRestart }: StepProps): ReactNode {
  const [isRecovery, setRecovery] = useState(false)
  const form = useAccountForm({ code: '' }, (values) => signIn('second-factor', values).then(onDone))
  function switchKind(): void {
    form.reset()
    setRecovery(!isRecovery)
  }
  return (
    <form noValidate className="space-y-4" onSubmit={form.submit}>
      <CodeField key={String(isRecovery)} form={form} isRecovery={isRecovery} autoFocus />
      <FormFailure form={form} />
      <Button type="submit" variant="primary" busy={form.busy} className="w-full">
        Sign in
      </Button>
      <div className="flex flex-wrap justify-between">
        <Button variant="ghost" onClick={onRestart}>
          Start again
        </Button>
        <Button variant="ghost" onClick={switchKind}>
          {isRecovery ? 'Use the app' : 'Use a recovery code'}
        </Button>
      </div>
    </form>
  )
}

function RequiredEnrolment({ onDone, onRestart }: StepProps): ReactNode {
  const { data: offer, error } = useOfferedKey()
  const [codes, setCodes] = useState<string[]>()
  if (codes) return <RecoveryCodeList codes={codes} onDone={onDone} />
  if (offer) return <Enrolment offer={offer} onTurnedOn={setCodes} />
  if (!error) return <Loading />
  return (
    <Notice
      tone="danger"
      action={
        <Button size="sm" onClick={onRestart}>
          Start again
        </Button>
      }
    >
      {error.message}
    </Notice>
  )
}

export function SecondStepForm({ step, ...props }: StepProps & { step: SecondStep }): ReactNode {
  return step === 'code' ? <CodeForm {...props} /> : <RequiredEnrolment {...props} />
}
