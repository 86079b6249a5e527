import type { ReactNode } from 'react'
import { Input } from '@/components/ui/input'
import type { Value } from '../json'
import { DECIMAL, decimalSeparator, wrappedDigits } from '../kinds/number'
import { unfinished, useEntry } from './hooks'
import type { InputProps } from './input-props'

interface DigitsProps extends Pick<InputProps, 'value' | 'onChange' | 'control'> {
  /** The value as digits with a point. */
  digits: string
  /** Undefined when the digits are not a value. They are then handed on as text, to be reported. */
  parse(digits: string): Value
  className?: string
}

/** A text input, because a number input rounds, hides what it cannot read and changes under a scroll wheel. */
export function DigitsInput({ value, onChange, control, digits, parse, className }: DigitsProps): ReactNode {
  const [typed, remember] = useEntry<{ text: string; isRead: boolean }>(value)
  return (
    <Input
      {...control}
      {...unfinished(typed?.isRead === false)}
      autoComplete="off"
      className={`tabular-nums ${className ?? ''}`}
      value={typed?.text ?? digits.replace('.', decimalSeparator())}
      onChange={({ target: { value: text } }) => {
        const plain = text.replaceAll(/\s/g, '').replace('−', '-').replace(decimalSeparator(), '.')
        const parsed = plain ? parse(plain) : undefined
        const next = plain ? (parsed ?? text) : undefined
        remember({ text, isRead: !plain || parsed !== undefined }, next)
        onChange(next)
      }}
    />
  )
}

/** Refuses a whole number that would lose digits. */
export function parseNumber(digits: string): number | undefined {
  const amount = DECIMAL.test(digits) ? Number(digits) : NaN
  if (!Number.isFinite(amount)) return undefined
  return /^[+-]?\d+$/.test(digits) && BigInt(digits) !== BigInt(amount) ? undefined : amount
}

export function NumberInput({
  value,
  onChange,
  control,
}: Pick<InputProps, 'value' | 'onChange' | 'control'>): ReactNode {
  const digits = wrappedDigits(value) ?? String(value ?? '')
  return (
    <DigitsInput value={value} onChange={onChange} control={control} digits={digits} parse={parseNumber} />
  )
}

/** Int64 and Decimal128, which stay text so that no digit is lost. */
export function ExactNumberInput({ value, onChange, control }: InputProps): ReactNode {
  const parse = (digits: string): Value => (DECIMAL.test(digits) ? digits : undefined)
  return (
    <DigitsInput
      value={value}
      onChange={onChange}
      control={control}
      digits={String(value ?? '')}
      parse={parse}
    />
  )
}
