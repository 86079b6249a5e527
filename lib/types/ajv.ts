import { Ajv, type Options } from 'ajv'
import { fullFormats } from 'ajv-formats/dist/formats.js'
import type { FormatValidator } from './definitions.ts'

/** Escapes such as `\-` are common in patterns, and are errors under the `u` flag. */
function lenientRegExp(pattern: string, flags: string): RegExp {
  try {
    return new RegExp(pattern, flags)
  } catch {
    return new RegExp(pattern)
  }
}

function endsWhereItStarts(points: unknown[]): boolean {
  return JSON.stringify(points[0]) === JSON.stringify(points.at(-1))
}

export function createAjv(formatValidators: FormatValidator[], options: Options): Ajv {
  const ajv = new Ajv({
    ownProperties: true,
    // With no logger, 'log' lets unknown keywords pass as draft 7 asks, and still refuses unknown formats.
    strictSchema: 'log',
    strictTypes: false,
    strictTuples: false,
    logger: false,
    loopEnum: 10,
    code: { regExp: Object.assign(lenientRegExp, { code: 'new RegExp' }), optimize: false },
    formats: { ...fullFormats, time: fullFormats['iso-time'] },
    ...options,
  })
  for (const { name, validate } of formatValidators) ajv.addFormat(name, (text) => Boolean(validate(text)))
  ajv.addKeyword({
    keyword: 'customTypeOf',
    schemaType: 'string',
    errors: false,
    validate: (expected: string, value: unknown) => typeof value === expected,
  })
  ajv.addKeyword({
    keyword: 'closedRing',
    type: 'array',
    schemaType: 'boolean',
    errors: false,
    validate: (wanted: boolean, points: unknown[]) => !wanted || endsWhereItStarts(points),
  })
  return ajv
}

/** An Ajv with the standard formats, the given ones, and the keywords `customTypeOf` and `closedRing`. */
export function createCustomisedAjv(formatValidators: FormatValidator[] = []): Ajv {
  return createAjv(formatValidators, {})
}
