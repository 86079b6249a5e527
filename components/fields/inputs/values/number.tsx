import type { ReactNode } from 'react'
import { affixesOf, movePoint, placesMoved } from '@/lib/client/amounts'
import { formatNumber } from '@/lib/client/format'
import type { NumberFormat, Shape } from '@/lib/protocol/shape'
import type { Value } from '../../json'
import { wholeness, wrappedDigits } from '../../kinds/number'
import { DECIMAL, isPlainly, readNumber, writeNumber } from '../../numbers'
import { unparsed, parseErrorOf } from '../../unparsed'
import { unfinished, useEntry } from '../hooks'
import type { LineProps } from '../input-props'
import { AffixedInput } from '../controls/affixed-input'
import { WithParseHint } from '../controls/parse-hint'

interface DigitsProps extends LineProps {
  /** The value as digits with a point. */
  digits: string
  /** Undefined when the value cannot hold the digits. */
  parse(digits: string): Value
  format?: NumberFormat
  /** A fraction of what is stored, such as half a cent, is refused. */
  isWhole?: boolean
}

/** A text input, because a number input rounds, hides what it cannot read and changes under a scroll wheel. */
export function DigitsInput(props: DigitsProps): ReactNode {
  const { value, onChange, control, parse, format, isWhole } = props
  const places = placesMoved(format)
  const digits = movePoint(props.digits, places)
  const affixes = format && affixesOf(format)
  const [before, after] = [affixes?.before.trim() ?? '', affixes?.after.trim() ?? '']
  const withoutAffixes = (text: string): string => text.replace(before, '').replace(after, '')
  const [typed, remember] = useEntry<string>(value)
  const isUnparsed = parseErrorOf(value) !== undefined
  const needsHint = typed && digits && !isUnparsed && !isPlainly(withoutAffixes(typed), digits)

  function valueOf(text: string): Value {
    if (!text.trim()) return undefined
    const read = readNumber(withoutAffixes(text))
    if (read === undefined) return unparsed(text, `must be a number, written like ${formatNumber(12345.6)}`)
    const moved = movePoint(read, -places)
    const stored = isWhole && places !== 0 ? moved.replace(/\.0*$/, '') : moved
    if (isWhole && places !== 0 && /\.|e-/.test(stored)) return unparsed(text, wholeness(format))
    return parse(stored) ?? unparsed(text, 'has more digits than can be stored')
  }

  return (
    <WithParseHint {...{ control, value }} isPatient note={needsHint && `Read as ${writeNumber(digits)}`}>
      {(described) => (
        <AffixedInput
          {...{ before, after }}
          {...described}
          {...unfinished(isUnparsed)}
          autoComplete="off"
          className="tabular-nums"
          value={typed ?? writeNumber(digits)}
          onChange={({ target: { value: text } }) => {
            const next = valueOf(text)
            remember(text, next)
            onChange(next)
          }}
        />
      )}
    </WithParseHint>
  )
}

/** Refuses a whole number that would lose digits. */
export function parseNumber(digits: string): number | undefined {
  const amount = DECIMAL.test(digits) ? Number(digits) : NaN
  if (!Number.isFinite(amount)) return undefined
  return /^[+-]?\d+$/.test(digits) && BigInt(digits) !== BigInt(amount) ? undefined : amount
}

type NumberProps = LineProps & { shape?: Shape }

export function NumberInput(props: NumberProps): ReactNode {
  const { shape } = props
  const format = shape?.numberFormat
  const isWhole = Boolean(format?.currency || (shape?.kind === 'number' && shape.integer))
  const digits = wrappedDigits(props.value) ?? String(props.value ?? '')
  return <DigitsInput {...props} {...{ digits, format }} isWhole={isWhole} parse={parseNumber} />
}

/** Int64 and Decimal128, which stay text so that no digit is lost. */
export function ExactNumberInput(props: NumberProps): ReactNode {
  const { kind, numberFormat } = props.shape ?? {}
  return (
    <DigitsInput
      {...props}
      digits={String(props.value ?? '')}
      format={numberFormat}
      isWhole={kind === 'long'}
      parse={String}
    />
  )
}
