import type { ReactNode } from 'react'
import { useUploadsIn } from '@/components/files/uploads'
import type { Shape } from '@/lib/protocol/shape'
import { Control } from './inputs/member/member'
import type { Value } from './json'

interface ValueInputProps {
  shape: Shape
  value: Value
  /** An emptied input gives undefined. */
  onChange(value: Value): void
  /** Names the input for a screen reader. */
  label: string
  autoFocus?: boolean
  invalid?: boolean
}

/** The input for one value outside a form. */
export function ValueInput({ autoFocus, invalid, ...props }: ValueInputProps): ReactNode {
  useUploadsIn(props.value, props.onChange)
  const control = { 'aria-label': props.label, autoFocus, 'aria-invalid': invalid || undefined } as const
  return <Control {...props} pointer="" control={control} />
}
