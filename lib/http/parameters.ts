import { isUtf8 } from 'node:buffer'
import { z } from 'zod'
import type { Call } from '../engine/call.ts'
import { parseJsonParameter, type ListQuery } from '../engine/read/query.ts'
import type { WriteOptions } from '../engine/write/request.ts'
import { Refusal } from '../errors.ts'
import { readNames } from '../protocol/names.ts'
import { MOST_NOTE_CHARACTERS } from '../protocol/note.ts'
import { withinLimits } from './body.ts'
import type { RouteContext } from './context.ts'

export const textParameter = z.string()
/** JSON text, which `jsonIn` reads. */
export const jsonParameter = z.string().meta({ type: 'object' })

export const flagParameter = z
  .stringbool({ truthy: ['true'], falsy: ['false'], case: 'sensitive', error: 'must be true or false' })
  .meta({ type: 'boolean' })

export const countParameter = z
  .string()
  .refine((text) => /^-?\d{1,9}$/.test(text), { error: 'is not valid', abort: true })
  .transform(Number)
  .pipe(z.number().min(1, { error: ({ input }) => `(${input}) is less than minimum allowed value (1)` }))
  .meta({ type: 'integer', minimum: 1 })

export type Tolerated = 'unknown' | 'repeated'

/** A request's parameters. One that is unknown, repeated or malformed is refused by name. */
export function parametersOf(
  c: RouteContext,
  schema: z.ZodObject,
  tolerated: Tolerated[] = [],
): Record<string, unknown> {
  const sent: Record<string, string> = {}
  for (const [name, [value = '', again]] of Object.entries(c.req.queries())) {
    const isKnown = Object.hasOwn(schema.shape, name)
    if (!isKnown && !tolerated.includes('unknown'))
      throw new Refusal('bad_query', `Query \`${name.slice(0, 100)}\` is not a known parameter.`)
    if (isKnown && again !== undefined && !tolerated.includes('repeated'))
      throw new Refusal('bad_query', `Query \`${name}\` is given more than once.`)
    if (isKnown) sent[name] = value
  }
  const { data, error } = schema.safeParse(sent)
  if (!error) return data
  const [issue] = error.issues
  throw new Refusal('bad_query', `Query \`${String(issue?.path[0])}\` ${issue?.message}.`)
}

export function jsonIn({ runtime }: Call, name: string, text: string | undefined): unknown {
  if (text === undefined) return undefined
  return withinLimits(parseJsonParameter(name, text), runtime.limits.nesting, `query \`${name}\``)
}

const operationsParameter = flagParameter.describe('With `display`, name the operations that apply.')

export const listParameters = z
  .object({
    where: jsonParameter.describe('Conditions on fields, such as `{"quantity": {"$gte": 2}}`.'),
    q: textParameter.describe('Text to search for, taken literally.'),
    search: textParameter.describe(
      'Words to find in any text field or label of a reference, whatever the case or accents.',
    ),
    filter: textParameter.meta({ slot: 'filter' }),
    params: jsonParameter.describe('The parameters of that filter.'),
    sort: textParameter.describe('Field names separated by spaces, each with `-` before it to descend.'),
    firstOrder: flagParameter.describe(
      "Without `sort`, take the console's order and not `_id`: the config's `sort`, or newest first.",
    ),
    locale: textParameter.describe(
      'A language tag, such as `sv`. Text sorts as that language does, and numbers in it by value.',
    ),
    select: jsonParameter.describe(
      'Fields to keep (1) or leave out (0). Even required fields are then left out.',
    ),
    populate: textParameter
      .transform(readNames)
      .describe('References to replace with their documents, separated by commas.'),
    page: countParameter.describe('Counted from 1.'),
    limit: countParameter.describe('Documents on a page; 10 by default.'),
    cursor: textParameter.describe('From `_meta.next` or `_meta.previous`, in place of `page`.'),
    count: flagParameter.describe('With `false`, the total is not worked out.'),
    display: flagParameter.describe('Add `_display`: labels, and links for references.'),
    brief: flagParameter.describe('With `display`, cut large values short.'),
    operations: operationsParameter,
  })
  .partial()

export function listQueryOf(call: Call, sent: z.output<typeof listParameters>): ListQuery {
  if (sent.cursor !== undefined && sent.page !== undefined)
    throw new Refusal('bad_query', 'Give `cursor` or `page`, not both.')
  if (sent.brief && !sent.display)
    throw new Refusal('bad_query', 'Query `brief` needs `display=true`, which tells what was left out.')
  if (sent.operations && !sent.display)
    throw new Refusal('bad_query', 'Query `operations` needs `display=true`, which names them.')
  const json = (name: 'where' | 'select' | 'params'): unknown => jsonIn(call, name, sent[name])
  return { ...sent, where: json('where'), select: json('select'), params: json('params') }
}

export const writeParameters = z
  .object({
    dryRun: flagParameter.describe('Validate and report; run no save hook and store nothing.'),
    irreversible: flagParameter.describe('Confirms a delete that cannot be undone.'),
    display: flagParameter.describe('Where the reply is a document, add `_display`.'),
    operations: operationsParameter,
  })
  .partial()

export function isUuid(value: string | undefined): value is string {
  return /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i.test(value ?? '')
}

export const requestIdHeader = {
  'x-request-id': 'For a doc type, a UUID that makes a create, a patch or an operation safe to repeat.',
}
export const writeHeaders = {
  ...requestIdHeader,
  'If-Match': 'The version that was read. If the document has changed since, the answer is 412.',
}
export const idempotencyHeader = {
  'Idempotency-Key': 'A random text, such as a UUID. For a day, a repeat with it answers as the first did.',
}
export const noteHeader = {
  'x-change-note': `Why the change is made, for history: up to ${MOST_NOTE_CHARACTERS} characters, percent-encoded.`,
}
export const changeIdHeader = {
  'x-change-id': 'The history entry, for undoing. Absent when nothing changed.',
}

/** A browser can send other text than Latin-1 only percent-encoded, and curl sends its bytes as they are. */
export function noteOf(c: RouteContext): string | undefined {
  const decoded = (bytes: Buffer, otherwise: string): string => (isUtf8(bytes) ? bytes.toString() : otherwise)
  const sent = c.req.header('x-change-note')
  if (sent === undefined) return undefined
  return decoded(Buffer.from(sent, 'latin1'), sent).replace(/(%[0-9a-f]{2})+/gi, (escapes) =>
    decoded(Buffer.from(escapes.replaceAll('%', ''), 'hex'), escapes),
  )
}

/** Proxies set `x-request-id` too, in forms of their own. Only a UUID makes a request safe to repeat. */
export function writeOptionsOf(c: RouteContext): WriteOptions {
  const requestId = c.req.header('x-request-id')
  return {
    ifMatch: c.req.header('if-match'),
    requestId: isUuid(requestId) ? requestId.toLowerCase() : undefined,
  }
}
