import type { Json } from '../../protocol/json.ts'
import { significantDigits } from './numbers.ts'

/** MongoDB stores nothing deeper. */
export const DEEPEST = 100
export const TOO_DEEP = `nests more than ${DEEPEST} levels deep`

const LONG_NUMBER = /(?:^|[:,[])\s*-?[\d.]{16}/

const TEXT_OR_LONG_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]{15,}/g

/** As `JSON.parse`, but a number that a double would round becomes Extended JSON. `mongoexport` writes an Int64 bare. */
export function parseJson(text: string): Json {
  const value = JSON.parse(text) as Json
  if (!LONG_NUMBER.test(text)) return value
  return JSON.parse(
    text.replace(TEXT_OR_LONG_NUMBER, (token) => (token.startsWith('"') ? token : exactNumber(token))),
  ) as Json
}

function exactNumber(digits: string): string {
  const isWhole = /^-?\d+$/.test(digits)
  if (isWhole && Number.isSafeInteger(Number(digits))) return digits
  if (isWhole && digits.length <= 20 && BigInt.asIntN(64, BigInt(digits)) === BigInt(digits))
    return `{"$numberLong":"${digits}"}`
  return significantDigits(digits) > 17 ? `{"$numberDecimal":"${digits}"}` : digits
}

/** As `JSON.stringify`, but a large double is marked as one, so that it is not read back as an Int64. */
export function printJson(value: Json): string {
  const text = JSON.stringify(value)
  if (!LONG_NUMBER.test(text)) return text
  return JSON.stringify(value, (_key, inner: Json) =>
    Number.isInteger(inner) && !Number.isSafeInteger(inner) ? { $numberDouble: String(inner) } : inner,
  )
}

export function nestsDeeperThan(value: Json, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return false
  return levels === 0 || Object.values(value).some((inner) => nestsDeeperThan(inner, levels - 1))
}
