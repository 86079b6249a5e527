import iconv from 'iconv-lite'
import { z } from 'zod'
import { invalid } from '../fields/refusal.ts'
import { fileFormats, type ImportOptions } from '../protocol/transfer.ts'
import { isTimeZone } from './cells/time-zone.ts'

const flag = z.union([z.boolean(), z.stringbool()], 'must be true or false')
const oneOf = <const Values extends readonly string[]>(
  values: Values,
): z.ZodEnum<z.core.util.ToEnum<Values[number]>> => z.enum(values, `must be one of: ${values.join(', ')}`)

export const formatOption = z.preprocess((name) => (name === 'jsonl' ? 'ndjson' : name), oneOf(fileFormats))

const importOptions = z
  .strictObject({
    format: formatOption,
    encoding: z
      .string()
      .refine((name) => iconv.encodingExists(name) && !/base64|hex/i.test(name), 'is not a known encoding'),
    delimiter: z.preprocess(
      (text) => (text === 'tab' ? '\t' : text),
      z.string().regex(/^[^"\r\n]$/, 'must be one character, or tab'),
    ),
    sheet: z.string(),
    headerRow: z.coerce.number('must be the number of a row').int().min(1, 'counts from 1'),
    decimal: oneOf(['point', 'comma']),
    dateOrder: oneOf(['dmy', 'mdy']),
    century: oneOf(['1900', '2000', 'past']),
    timeZone: z.string().refine(isTimeZone, 'is not a time zone, such as Europe/Oslo'),
    columns: z.record(z.string(), z.string().nullable(), 'must be a JSON object of headers and their fields'),
    key: z.string(),
    ignoreUnknown: flag,
    skipInvalid: flag,
    clearEmpty: flag,
    fileName: z.string().max(255),
  })
  .partial()

/** Checks the options of a request or a command. A misspelt one is refused, since it may be a safeguard. */
export function readImportOptions(given: Record<string, unknown>): ImportOptions {
  return checked(importOptions, given)
}

export function checked<Value>(schema: z.ZodType<Value>, given: unknown): Value {
  const result = schema.safeParse(given)
  if (result.success) return result.data
  throw invalid(
    result.error.issues.flatMap((issue) =>
      issue.code === 'unrecognized_keys'
        ? issue.keys.map((path) => ({ path, message: 'is not an option' }))
        : { path: issue.path.join('.'), message: issue.message },
    ),
  )
}
