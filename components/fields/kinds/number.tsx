import { formatAmount, placesMoved } from '@/lib/client/amounts'
import { formatNumber } from '@/lib/client/format'
import type { EncodedShape, NumberFormat, NumberShape, Shape } from '@/lib/protocol/shape'
import { amountOrder, equality, emptyChecks, type FilterOperator } from '../filter-operator'
import { memberOf, type Value } from '../json'
import { DECIMAL, writeNumber } from '../numbers'
import type { KindView } from './view'

/** The digits of a number that JSON cannot hold. */
export function wrappedDigits(value: Value): string | undefined {
  const digits = memberOf(value, '$numberLong') ?? memberOf(value, '$numberDouble')
  return typeof digits === 'string' ? digits : undefined
}

/** In the browser's locale, with every digit and trailing zero. */
function formatDigits(digits: string): string {
  const [, sign, whole, fraction = ''] = /^(-?)(\d+)(\.\d+)?$/.exec(digits) ?? []
  if (whole === undefined) return writeNumber(digits)
  return `${sign}${formatNumber(BigInt(whole))}${writeNumber(fraction)}`
}

/** Ids, codes and years are names that happen to be digits, and nobody writes 2,026. */
const NOT_AN_AMOUNT = /(([/_](id|code|number|year|zip|port))|[a-z](Id|ID|Code|Number|Year))s?(\/\d+)?$/

const amount = {
  alignsRight: true,
  operators: (shape: Shape): FilterOperator[] => [...equality(shape), ...amountOrder(shape), ...emptyChecks],
  Cell({ value, pointer, shape: { numberFormat } }) {
    const digits = wrappedDigits(value) ?? String(value)
    if (numberFormat)
      return (
        <span className="tabular-nums">
          {formatAmount(typeof value === 'number' ? value : digits, numberFormat)}
        </span>
      )
    return (
      <span className="tabular-nums">
        {NOT_AN_AMOUNT.test(pointer) ? writeNumber(digits) : formatDigits(digits)}
      </span>
    )
  },
} satisfies Partial<KindView>

/** The rule that a stored number is whole, in the terms in which it is typed. */
export function wholeness(format?: NumberFormat): string {
  return placesMoved(format) === 0
    ? 'must be a whole number'
    : `must be in steps of ${formatAmount(1, format)}`
}

function numberIn({ min, max, exclusiveMin, exclusiveMax }: NumberShape): number {
  const [low, high] = [min ?? exclusiveMin ?? -Infinity, max ?? exclusiveMax ?? Infinity]
  const fits = (value: number): boolean =>
    value >= low && value <= high && value !== exclusiveMin && value !== exclusiveMax
  return (
    [1, Math.ceil(low), Math.floor(high), Math.floor(low) + 1, Math.ceil(high) - 1].find(
      (value) => Number.isFinite(value) && fits(value),
    ) ?? (low + high) / 2
  )
}

export const number: KindView<NumberShape> = {
  ...amount,
  expected: 'must be a number',
  fits: (value) => typeof value === 'number' || wrappedDigits(value) !== undefined,
  check(value, { integer, min, max, exclusiveMin, exclusiveMax, numberFormat }) {
    if (typeof value !== 'number') return undefined
    const written = (limit: number): string => formatAmount(limit, numberFormat)
    if (integer && !Number.isInteger(value)) return wholeness(numberFormat)
    if (min !== undefined && value < min) return `must be at least ${written(min)}`
    if (max !== undefined && value > max) return `must be at most ${written(max)}`
    if (exclusiveMin !== undefined && value <= exclusiveMin)
      return `must be more than ${written(exclusiveMin)}`
    if (exclusiveMax !== undefined && value >= exclusiveMax)
      return `must be less than ${written(exclusiveMax)}`
    return undefined
  },
  input: 'NumberInput',
  noun: 'number',
  example: numberIn,
  chart: 'amount',
}

export const long: KindView<EncodedShape> = {
  ...amount,
  expected: 'must be a whole number',
  fits: (value) => typeof value === 'string' && /^[+-]?\d+$/.test(value),
  check(value) {
    const whole = BigInt(String(value))
    return BigInt.asIntN(64, whole) === whole ? undefined : 'is too large'
  },
  input: 'ExactNumberInput',
  noun: '64-bit whole number, sent as text',
  example: () => '1',
  chart: 'values',
}

export const decimal: KindView<EncodedShape> = {
  ...amount,
  expected: 'must be a number',
  fits: (value) => typeof value === 'string' && DECIMAL.test(value),
  input: 'ExactNumberInput',
  noun: 'exact decimal number, sent as text',
  example: () => '9.95',
  chart: 'amount',
}
