import type { ReactNode } from 'react'
import { type AccountForm, TextField } from '../account-form'

interface CodeFieldProps {
  form: AccountForm<{ code: string }>
  isRecovery?: boolean
  autoFocus?: boolean
}

export function CodeField({ isRecovery, ...field }: CodeFieldProps): ReactNode {
  return (
    <TextField
      {...field}
      name="code"
      label={isRecovery ? 'Recovery code' : 'Code'}
      help={
        isRecovery ? 'One of those that you saved. Each works once.' : 'The six digits that your app shows.'
      }
      inputMode={isRecovery ? 'text' : 'numeric'}
      autoComplete="one-time-code"
      autoCapitalize="none"
      spellCheck={false}
      className="font-mono"
    />
  )
}
