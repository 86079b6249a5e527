import type { Outline, OutlinePart } from '../protocol/type-docs.ts'
import { containerOutline } from './container-outline.ts'
import type { JsonSchema } from './definitions.ts'
import { isRecord } from './helpers.ts'
import { outsideTypeName, referencedTypeName } from './references.ts'
import { eitherOf, rulesInWords } from './rules.ts'

const nouns = new Map([
  ['string', 'text'],
  ['integer', 'whole number'],
  ['boolean', 'true or false'],
  ['array', 'list'],
])

interface Scope {
  typeName: string
  root: JsonSchema
  /** The local definitions being described, so that one which refers to itself ends. */
  entered: string[]
}

function entriesOf(value: unknown): [string, unknown][] {
  return isRecord(value) ? Object.entries(value) : []
}

function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : []
}

function textAt(schema: unknown, key: string): string | undefined {
  return isRecord(schema) && typeof schema[key] === 'string' ? schema[key] : undefined
}

function nounOf({ type, enum: choices, const: only, properties, anyOf, oneOf }: JsonSchema): string {
  if (type) return eitherOf([type].flat().map((name) => nouns.get(String(name)) ?? String(name)))
  if (choices || only !== undefined) return 'choice'
  if (properties) return 'object'
  return anyOf || oneOf ? 'one of several forms' : 'any value'
}

function referenceOutline(ref: string, scope: Scope): Outline {
  const typeName = ref === '#' ? scope.typeName : outsideTypeName(ref, scope.root)
  if (typeName !== undefined) return { noun: '', typeName, rules: [], parts: [] }
  const local = entriesOf(scope.root.definitions).find(([name]) => name === referencedTypeName(ref))
  if (!local || scope.entered.includes(ref))
    return { noun: `same as ${ref.split('/').at(-1)}`, rules: [], parts: [] }
  return outlineIn(local[1], { ...scope, entered: [...scope.entered, ref] })
}

function partsOf(schema: JsonSchema, scope: Scope): OutlinePart[] {
  const part = (name: string, inner: unknown): OutlinePart => ({
    ...outlineIn(inner, scope),
    name,
    isKey: false,
    description: textAt(inner, 'description'),
    marks: [],
  })
  const numbered = (word: string, schemas: unknown): OutlinePart[] =>
    listOf(schemas).map((inner, index) => part(textAt(inner, 'title') ?? `${word} ${index + 1}`, inner))
  const headed = (headings: Record<string, string>): OutlinePart[] =>
    Object.entries(headings).flatMap(([keyword, name]) =>
      isRecord(schema[keyword]) ? part(name, schema[keyword]) : [],
    )

  return [
    ...entriesOf(schema.properties).map(([name, inner]) => ({
      ...part(name, inner),
      isKey: true,
      label: textAt(inner, 'title'),
      marks: listOf(schema.required).includes(name) ? ['required'] : [],
    })),
    ...entriesOf(schema.patternProperties).map(([pattern, inner]) =>
      part(`Keys that match ${pattern}`, inner),
    ),
    ...numbered('Item', schema.items),
    ...numbered('Form', schema.anyOf ?? schema.oneOf),
    ...numbered('Requirement', schema.allOf),
    ...headed({
      ...(!isMap(schema) && { additionalProperties: 'Any other key' }),
      additionalItems: 'Any further item',
      propertyNames: 'The name of each key',
      contains: 'At least one item',
      not: 'Excluded values',
      if: 'If it is',
      // oxlint-disable-next-line unicorn/no-thenable -- the JSON Schema keyword
      then: 'Then it must be',
      else: 'Otherwise it must be',
    }),
  ]
}

function memberRules({ properties, required, dependencies, additionalProperties }: JsonSchema): string[] {
  const described = entriesOf(properties).map(([name]) => name)
  return [
    ...listOf(required).flatMap((name) =>
      described.includes(String(name)) ? [] : `must have ${String(name)}`,
    ),
    ...entriesOf(dependencies).flatMap(([name, needs]) =>
      listOf(needs).map((other) => `must have ${String(other)} when it has ${name}`),
    ),
    ...(additionalProperties === false ? ['must have no fields but those listed'] : []),
  ]
}

function isMap(schema: JsonSchema): boolean {
  return isRecord(schema.additionalProperties) && !schema.properties && !schema.patternProperties
}

function outlineIn(schema: unknown, scope: Scope): Outline {
  if (!isRecord(schema)) return { noun: schema === false ? 'not allowed' : 'any value', rules: [], parts: [] }
  const rules = [...rulesInWords(schema), ...memberRules(schema)]
  let outline: Outline = { noun: nounOf(schema), rules, parts: [] }
  if (typeof schema.$ref === 'string') {
    const target = referenceOutline(schema.$ref, scope)
    outline = { ...target, rules: [...target.rules, ...rules] }
  } else if (isRecord(schema.items)) {
    outline = containerOutline('list', rules, outlineIn(schema.items, scope))
  } else if (isMap(schema)) {
    outline = containerOutline('map', rules, outlineIn(schema.additionalProperties, scope))
  }
  return { ...outline, parts: [...outline.parts, ...partsOf(schema, scope)] }
}

/** A schema in words. Other types are named and not described. */
export function outlineOfSchema(typeName: string, root: JsonSchema): Outline {
  return outlineIn(root, { typeName, root, entered: [] })
}
