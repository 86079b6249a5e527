import { writeNumber } from '@/components/fields/numbers'
import { formatAmount } from '@/lib/client/amounts'
import type { Figure, Measure } from '@/lib/protocol/dashboard'
import { type Shape, singleShape } from '@/lib/protocol/shape'

type Measured = Pick<Figure, 'count' | 'amounts'>

/** Amounts in different currencies are never added up. Counts and plain numbers have the one currency `undefined`. */
export function currenciesIn(figures: Measured[]): (string | undefined)[] {
  const found = new Set(figures.flatMap(({ amounts = [] }) => amounts.map(({ currency }) => currency)))
  return found.size > 0 ? [...found] : [undefined]
}

/** In digits. The sum of nothing is nought, and it has no average. */
export function valueIn(
  { count, amounts }: Measured,
  currency?: string,
  measure?: Measure,
): string | undefined {
  if (!measure) return String(count)
  return (
    amounts?.find((amount) => amount.currency === currency)?.value ?? (measure === 'sum' ? '0' : undefined)
  )
}

export function formatFigure(value: string | number, shape?: Shape, currency?: string): string {
  const own = shape && singleShape(shape).numberFormat
  // A stored currency may be any text, and `Intl` throws at what is not a code.
  const format = currency ? (/^[a-z]{3}$/i.test(currency) ? { currency } : { unit: currency }) : own
  const isTiny = Math.abs(Number(value)) < 0.01 && !format?.currency
  return formatAmount(isTiny ? Number(Number(value).toPrecision(2)) : value, format, !isTiny)
}

/** Absent where there was nothing to grow from. It never rounds a change to none. */
export function changeText(now: number, before: number): string | undefined {
  const percent = Math.abs((100 * (now - before)) / before)
  if (!Number.isFinite(percent)) return undefined
  if (percent > 0 && percent < 0.1) return `<${formatAmount(0.1)}%`
  return `${formatAmount(Number(percent.toFixed(percent < 10 ? 1 : 0)))}%`
}

/** For a scale, on which €500 reads better than €500.00. */
export function withoutEmptyFraction(text: string): string {
  return text.replace(new RegExp(`[${writeNumber('.')}]0+(?!\\d)`), '')
}
