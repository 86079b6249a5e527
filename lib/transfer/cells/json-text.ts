import { Tokenizer, TokenParser, type TokenParserOptions } from '@streamparser/json'
import type { Json } from '../../protocol/json.ts'
import { significantDigits } from './numbers.ts'

/** MongoDB stores nothing deeper. */
export const DEEPEST = 100
export const TOO_DEEP = `nests more than ${DEEPEST} levels deep`

const LONG_NUMBER = /(?:^|[:,[])\s*-?[\d.]{16}/

/** Turns numbers that a double would round into Extended JSON. `mongoexport` writes an Int64 bare. */
class ExactTokenizer extends Tokenizer {
  protected override parseNumber(text: string): number {
    return exactNumber(text) as number
  }
}

function exactNumber(text: string): Json {
  const number = Number(text)
  const isWhole = /^-?\d+$/.test(text)
  if (isWhole && Number.isSafeInteger(number)) return number
  if (isWhole && text.length <= 20 && BigInt.asIntN(64, BigInt(text)) === BigInt(text))
    return { $numberLong: text }
  return significantDigits(text) > 17 || !Number.isFinite(number) ? { $numberDecimal: text } : number
}

/** A parser that takes JSON in pieces and keeps every digit. It throws on a fault of syntax. */
export function jsonParser(
  options: TokenParserOptions,
  onValue: (value: Json) => void,
): { write(text: string): void; end(): void } {
  const tokenizer = new ExactTokenizer({ stringBufferSize: 64 * 1024 })
  const parser = new TokenParser(options)
  tokenizer.onToken = (token) => parser.write(token)
  parser.onValue = ({ value }) => onValue(value as Json)
  return {
    write: (text) => tokenizer.write(text),
    end() {
      tokenizer.end()
      if (!parser.isEnded) parser.end()
    },
  }
}

/** As `JSON.parse`, but long numbers keep their digits. */
export function parseJson(text: string): Json {
  let value = JSON.parse(text) as Json
  if (!LONG_NUMBER.test(text)) return value
  const parser = jsonParser({ paths: ['$'] }, (exact) => (value = exact))
  parser.write(text)
  parser.end()
  return value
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
