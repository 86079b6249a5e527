import type { NumberFormat } from '../protocol/shape.ts'
import { cachedFormat } from './viewer.ts'

/** Multiplies digits by a power of ten, by moving the point. Arithmetic would round. */
export function movePoint(digits: string, places: number): string {
  const [, sign = '', whole, fraction = '', exponent] =
    /^(?=.*\d)([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(digits) ?? []
  if (whole === undefined || places === 0) return digits
  if (exponent) return digits.replace(/e.*/i, `e${Number(exponent) + places}`)
  const all = '0'.repeat(Math.max(0, -places)) + whole + fraction.padEnd(places, '0')
  const point = whole.length + Math.max(0, places)
  const [before, after] = [all.slice(0, point).replace(/^0+/, ''), all.slice(point)]
  return `${sign}${before || '0'}${after && `.${after}`}`
}

/** How far the point moves to the right, from the stored number to the one that is shown. */
export function placesMoved({ percent, divideBy = 1 }: NumberFormat = {}): number {
  return (percent ? 2 : 0) - Math.round(Math.log10(divideBy))
}

interface Style {
  intl: Intl.NumberFormat
  /** A unit that `Intl` does not know. */
  suffix: string
}

function styleOf({ currency, unit, percent }: NumberFormat, isRounded = false): Style {
  return cachedFormat(`amount ${JSON.stringify([currency, unit, percent, isRounded])}`, ({ locale }) => {
    const build = (options: Intl.NumberFormatOptions, suffix = ''): Style => {
      const maximumFractionDigits = isRounded ? (currency ? undefined : 2) : 20
      return { intl: new Intl.NumberFormat(locale, { ...options, maximumFractionDigits }), suffix }
    }
    if (currency) return build({ style: 'currency', currency })
    if (!unit && !percent) return build({})
    try {
      return build({ style: 'unit', unit: unit ?? 'percent' })
    } catch {
      return build({}, `\u00A0${unit}`)
    }
  })
}

/** What the viewer writes on each side of the digits, such as `€` or `kg`. */
export function affixesOf(format: NumberFormat): { before: string; after: string } {
  const { intl, suffix } = styleOf(format)
  const parts = intl.formatToParts(100)
  const texts = parts.map(({ type, value }) => (/^(integer|decimal|fraction)$/.test(type) ? '\0' : value))
  const [before = '', after = ''] = texts.join('').split(/\0+/)
  return { before, after: after + suffix }
}

/** A stored number, or its digits, as the viewer writes it. Only a figure such as an average should be rounded. */
export function formatAmount(stored: number | string, format: NumberFormat = {}, isRounded = false): string {
  // Past 15 digits, a binary fraction has only the noise of arithmetic, as in 0.1 + 0.2.
  const isFraction = typeof stored === 'number' && !Number.isInteger(stored)
  const digits = movePoint(String(isFraction ? Number(stored.toPrecision(15)) : stored), placesMoved(format))
  const { intl, suffix } = styleOf(format, isRounded)
  if (isRounded || /^[+-]?\d+(\.\d{0,20})?$/.test(digits)) return intl.format(digits as `${number}`) + suffix
  const { before, after } = affixesOf(format)
  return before + digits + after
}
