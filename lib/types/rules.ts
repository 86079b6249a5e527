import type { JsonSchema } from './definitions.ts'

const typeNouns = new Map([
  ['string', 'text'],
  ['number', 'a number'],
  ['integer', 'a whole number'],
  ['boolean', 'true or false'],
  ['object', 'an object'],
  ['array', 'a list'],
  ['null', 'null'],
])

const formatNouns = new Map([
  ['date', 'a real date, written like 2024-07-31'],
  ['time', 'a time of day, written like 14:30:00'],
  ['date-time', 'a real date and time, written like 2024-07-31T14:30:00Z'],
  ['email', 'an email address, such as name@example.com'],
  ['hostname', 'a host name, such as example.com'],
  ['ipv4', 'an IPv4 address, such as 192.0.2.1'],
  ['ipv6', 'an IPv6 address, such as 2001:db8::1'],
  ['json-pointer', 'a JSON pointer, such as /lines/0/price'],
  ['regex', 'a regular expression'],
  ['uri', 'a full address, such as https://example.com'],
  ['uuid', 'a UUID: 32 hexadecimal digits in groups of 8, 4, 4, 4 and 12'],
  ['jsonotron-utc-date-time', 'a real date and time in UTC, written like 2024-07-31T14:30:00Z'],
  [
    'jsonotron-local-date-time',
    'a real date and time with its offset, written like 2024-07-31T14:30:00+02:00',
  ],
  ['jsonotron-luhn', 'digits only, ending in the right check digit'],
  ['jsonotron-web-address', 'a web address that starts with http:// or https://'],
])

const LISTED_VALUES = 12

export function quoted(value: unknown): string {
  return JSON.stringify(value)
}

/** `a, b or c`. */
export function eitherOf(choices: string[]): string {
  return choices.length < 2 ? choices.join('') : `${choices.slice(0, -1).join(', ')} or ${choices.at(-1)}`
}

function counted(count: unknown, noun: string): string {
  return `${String(count)} ${noun}${count === 1 ? '' : 's'}`
}

/** What a `type` keyword asks for, such as `text or null`. */
function typeNoun(type: unknown): string {
  const nouns = [type].flat().map((name) => typeNouns.get(String(name)) ?? `a ${String(name)}`)
  return eitherOf(nouns.flatMap((noun) => noun.split(' or ')))
}

function allowedValues(values: unknown[]): string {
  if (values.length <= LISTED_VALUES) return eitherOf(values.map(quoted))
  return `one of the ${values.length} allowed values, such as ${eitherOf(values.slice(0, 3).map(quoted))}`
}

const wordings = new Map<string, (setting: unknown) => string | undefined>([
  ['type', (type) => `must be ${typeNoun(type)}`],
  ['customTypeOf', (type) => `must be ${typeNoun(type)}`],
  ['const', (value) => `must be ${quoted(value)}`],
  ['enum', (values) => `must be ${allowedValues([values].flat())}`],
  ['format', (name) => `must be ${formatNouns.get(String(name)) ?? `in the format ${quoted(name)}`}`],
  ['pattern', (pattern) => `must match the pattern ${String(pattern)}`],
  [
    'minLength',
    (least) => (least === 1 ? 'must not be empty' : `must be at least ${counted(least, 'character')} long`),
  ],
  ['maxLength', (most) => `must be at most ${counted(most, 'character')} long`],
  ['minimum', (least) => `must be ${String(least)} or more`],
  ['maximum', (most) => `must be ${String(most)} or less`],
  ['exclusiveMinimum', (bound) => `must be more than ${String(bound)}`],
  ['exclusiveMaximum', (bound) => `must be less than ${String(bound)}`],
  ['multipleOf', (step) => `must be a multiple of ${String(step)}`],
  ['minItems', (least) => `must have at least ${counted(least, 'item')}`],
  ['maxItems', (most) => `must have at most ${counted(most, 'item')}`],
  ['uniqueItems', (wanted) => (wanted ? 'must not hold the same item twice' : undefined)],
  ['contains', () => 'must hold at least one item of the required kind'],
  ['closedRing', (wanted) => (wanted ? 'must end at the point where it starts' : undefined)],
  ['minProperties', (least) => `must have at least ${counted(least, 'field')}`],
  ['maxProperties', (most) => `must have at most ${counted(most, 'field')}`],
  ['not', () => 'must not be one of the excluded values'],
])

/** One keyword of a schema as a predicate, such as `must be 1 or more`. Errors and docs share the wording. */
export function ruleInWords(keyword: string, schema: JsonSchema): string | undefined {
  return wordings.get(keyword)?.(schema[keyword])
}

/** Every rule of a schema but its `type`. */
export function rulesInWords(schema: JsonSchema): string[] {
  const keywords = [...wordings.keys()].filter(
    (keyword) => keyword !== 'type' && schema[keyword] !== undefined,
  )
  const rules = keywords.flatMap((keyword) => ruleInWords(keyword, schema) ?? [])
  // The same least and most are one rule.
  const isPinned = (rule: string, from: string, to: string): boolean =>
    rule.includes(from) && rules.includes(rule.replace(from, to))
  return rules
    .filter((rule) => !isPinned(rule, ' at most ', ' at least '))
    .map((rule) =>
      isPinned(rule, ' at least ', ' at most ') ? rule.replace(' at least ', ' exactly ') : rule,
    )
}
