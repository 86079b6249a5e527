import { clsx } from 'clsx'
import { useState, type ReactNode, type SyntheticEvent } from 'react'
import { Input } from '@/components/ui/input'
import type { Shape } from '@/lib/protocol/shape'
import { isInstant, wallTimeAt, zoneNameAt } from '../dates'
import type { Value } from '../json'
import { unfinished, useEntry } from './hooks'
import type { InputProps } from './input-props'

/** Stands for a half-typed date, which a browser reports as empty. Saving that would erase the stored one. */
export const HALF_TYPED = 'incomplete'

interface ClockProps extends Pick<InputProps, 'value' | 'onChange' | 'control'> {
  type: 'date' | 'time' | 'datetime-local'
  text: string
  parse(text: string): Value
}

export function ClockInput({ value, onChange, control, type, text, parse }: ClockProps): ReactNode {
  const [typed, remember] = useEntry<{ text: string; isHalfTyped: boolean }>(value)
  const [showsSeconds] = useState(/\d\d:\d\d:(?!00)/.test(text))
  const isHalfTyped = typed?.isHalfTyped ?? false
  const shown = typed?.text ?? text.replace(/(\d\d:\d\d):00$/, '$1')

  function read({ currentTarget: input }: SyntheticEvent<HTMLInputElement>): void {
    const entry = { text: input.value, isHalfTyped: input.value === '' && input.validity.badInput }
    if (entry.text === shown && entry.isHalfTyped === isHalfTyped) return
    const complete = entry.text.replace(/(?<=^|T)\d\d:\d\d$/, '$&:00')
    const next = entry.isHalfTyped ? HALF_TYPED : complete ? parse(complete) : undefined
    remember(entry, next)
    onChange(next)
  }

  return (
    <Input
      {...control}
      {...unfinished(isHalfTyped)}
      type={type}
      max={{ date: '9999-12-31', 'datetime-local': '9999-12-31T23:59', time: undefined }[type]}
      step={showsSeconds ? 1 : undefined}
      className={clsx('tabular-nums', !shown && !isHalfTyped && 'not-focus:text-faint')}
      value={shown}
      onChange={read}
      onKeyUp={read}
    />
  )
}

export function DayInput({ value, onChange, control }: InputProps): ReactNode {
  return (
    <ClockInput {...{ value, onChange, control }} type="date" text={String(value ?? '')} parse={String} />
  )
}

export function TimeInput({ value, onChange, control }: InputProps): ReactNode {
  return (
    <ClockInput {...{ value, onChange, control }} type="time" text={String(value ?? '')} parse={String} />
  )
}

function instantOf(value: Value): number | undefined {
  if (typeof value === 'string') return isInstant(value) ? Date.parse(value) : undefined
  return typeof value === 'number' ? value : undefined
}

/** An input for a moment, in the browser's zone, that stores what `write` makes of it. */
function instantInput(write: (instant: Date) => Value): (props: InputProps<Shape>) => ReactNode {
  return function InstantInput({ value, onChange, control }) {
    const instant = instantOf(value)
    // The input shows no milliseconds and is empty while a part is retyped, so they are kept here.
    const [known, setKnown] = useState(() => instant ?? new Date().setMilliseconds(0))
    if (instant !== undefined && instant !== known) setKnown(instant)
    const parse = (wallTime: string): Value => {
      const next = Date.parse(wallTime) + new Date(known).getMilliseconds()
      return Number.isNaN(next) ? HALF_TYPED : write(new Date(next))
    }
    const text = instant === undefined ? '' : wallTimeAt(instant)
    return (
      <div className="flex items-center gap-2">
        <ClockInput {...{ value, onChange, control, text, parse }} type="datetime-local" />
        <span className="shrink-0 text-xs text-faint">{zoneNameAt(known)}</span>
      </div>
    )
  }
}

export const DateInput = instantInput((instant) => instant.toISOString())
export const DateTimeTextInput = instantInput((instant) => instant.toISOString().replace('.000Z', 'Z'))
export const TimestampInput = instantInput((instant) => instant.getTime())
