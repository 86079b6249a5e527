import { cachedFormat } from '@/lib/client/viewer'
import { memberOf, type Value } from './json'

/** Minor units as decimal text, by moving the point. Dividing would round. */
export function amountText(amount: number, scaler: number): string {
  const digits = String(Math.abs(amount)).padStart(scaler + 1, '0')
  const point = digits.length - scaler
  return `${amount < 0 ? '-' : ''}${digits.slice(0, point)}${scaler > 0 ? '.' : ''}${digits.slice(point)}`
}

/** Decimal text in minor units. It takes more places than `scaler` where that is needed to lose nothing. */
export function parseAmount(text: string, scaler: number): { amount: number; scaler: number } | undefined {
  const [, whole, fraction = ''] = /^(?=.*\d)([+-]?\d*)(?:\.(\d*))?$/.exec(text) ?? []
  if (whole === undefined) return undefined
  const places = fraction.replace(/0+$/, '').padEnd(scaler, '0')
  const amount = Number(whole + places) || 0
  return Number.isSafeInteger(amount) ? { amount, scaler: places.length } : undefined
}

export function isScaler(value: Value): value is number {
  return typeof value === 'number' && Number.isInteger(value) && value >= 0 && value <= 20
}

export function isCurrency(value: Value): value is string {
  return typeof value === 'string' && /^[a-z]{3}$/i.test(value)
}

/** How many decimal places a currency is usually written with. */
export function usualScaler(currency: Value): number {
  if (!isCurrency(currency)) return 2
  return (
    new Intl.NumberFormat('en', { style: 'currency', currency }).resolvedOptions().maximumFractionDigits ?? 2
  )
}

export function formatMoney(money: Value): string | undefined {
  const [amount, scaler, currency] = ['amount', 'scaler', 'currency'].map((key) => memberOf(money, key))
  if (!Number.isSafeInteger(amount) || !isScaler(scaler) || !isCurrency(currency)) return undefined
  const digits = { minimumFractionDigits: scaler, maximumFractionDigits: scaler }
  const format = cachedFormat(
    `money ${currency} ${scaler}`,
    ({ locale }) => new Intl.NumberFormat(locale, { style: 'currency', currency, ...digits }),
  )
  return format.format(amountText(amount as number, scaler) as `${number}`)
}
