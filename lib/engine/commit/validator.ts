// MongoDB says why its validator refuses a document only on a real write. So that a dry run can say the same,
// the validator is taken apart into single rules, and MongoDB is asked which of them the document fails.
import type { Document } from 'mongodb'
import type { Collection } from '../../collections/collection.ts'
import { toExtendedJson } from '../../fields/bson/extended-json.ts'
import { isPlainObject, objectFrom, own, type Members } from '../../fields/objects.ts'
import type { Issue } from '../../errors.ts'
import type { StoredDocument } from '../../fields/bson/stored.ts'
import type { Condition } from '../../query/conditions.ts'
import type { Call } from '../call.ts'

interface Rule extends Issue {
  condition: Condition
}

const MOST_RULE_CHARACTERS = 200
/** Keywords that mean something only beside another. */
const companions: Record<string, string[]> = {
  minimum: ['exclusiveMinimum'],
  maximum: ['exclusiveMaximum'],
  items: ['additionalItems'],
}
const NO_RULES = ['title', 'description', ...Object.values(companions).flat()]

const wordings: Record<string, string> = {
  bsonType: 'must be of type',
  type: 'must be of type',
  enum: 'must be one of',
  minimum: 'must not be below',
  maximum: 'must not be above',
  minLength: 'must have a length of at least',
  maxLength: 'must have a length of at most',
  pattern: 'must match',
}

function shown(value: unknown): string {
  const text = typeof value === 'string' ? value : JSON.stringify(toExtendedJson(value))
  return text.length > MOST_RULE_CHARACTERS ? `${text.slice(0, MOST_RULE_CHARACTERS)}…` : text
}

const byRule = (name: string): string => `(the rule ${name} of the database's validator)`

/** `values` are those of the document that `schema` is about, and `wrap` puts a rule back in its place. */
function schemaRules(
  schema: Members,
  values: unknown[],
  path: string[],
  wrap: (schema: Members) => Condition,
): Rule[] {
  const rule = (at: string[], keyword: string, words: string, part: Members): Rule => ({
    path: at.join('.'),
    message: `${words} ${byRule(keyword)}`,
    condition: wrap(part),
  })
  if (values.length === 0) return []
  return Object.entries(schema).flatMap(([keyword, stated]): Rule[] => {
    if (NO_RULES.includes(keyword)) return []
    if (keyword === 'allOf')
      return (stated as Members[]).flatMap((one) => schemaRules(one, values, path, wrap))
    if (keyword === 'required')
      return (stated as string[]).map((key) =>
        rule([...path, key], keyword, 'is required', { required: [key] }),
      )
    if (keyword === 'properties') {
      return Object.entries(stated as Record<string, Members>).flatMap(([key, inner]) => {
        const members = values.map((value) => own(value, key)).filter((value) => value !== undefined)
        return schemaRules(inner, members, [...path, key], (part) => wrap({ properties: { [key]: part } }))
      })
    }
    if (keyword === 'items' && isPlainObject(stated))
      return schemaRules(stated, values.filter(Array.isArray).flat(), path, (items) => wrap({ items }))
    if (keyword === 'additionalProperties') {
      const keys = [...new Set(values.filter(isPlainObject).flatMap(Object.keys))]
      const others = keys.filter((key) => own(schema.properties, key) === undefined).slice(0, 20)
      return others.map((key) => {
        const properties = objectFrom(keys, (other) => (other === key ? undefined : {}))
        const part = { ...objectFrom([keyword, 'patternProperties'], (name) => schema[name]), properties }
        return rule([...path, key], keyword, 'is not allowed', part)
      })
    }
    const part = objectFrom([keyword, ...(companions[keyword] ?? [])], (name) => schema[name])
    return [rule(path, keyword, `${wordings[keyword] ?? 'must fit'} ${shown(stated)}`, part)]
  })
}

function rulesOf(validator: Document, document: StoredDocument): Rule[] {
  return Object.entries(validator).flatMap(([key, stated]): Rule[] => {
    if (key === '$and') return (stated as Document[]).flatMap((part) => rulesOf(part, document))
    if (key === '$jsonSchema') return schemaRules(stated, [document], [], ($jsonSchema) => ({ $jsonSchema }))
    const isField = !key.startsWith('$')
    const message = `must fit ${shown(stated)} ${byRule(isField ? 'for this field' : key)}`
    return [{ path: isField ? key : '', message, condition: { [key]: stated } }]
  })
}

async function passes(
  { runtime }: Call,
  { storage }: Collection,
  document: StoredDocument,
  conditions: Condition[],
): Promise<boolean[]> {
  const facets = conditions.map(($match, place) => [`r${place}`, [{ $match }, { $count: 'count' }]])
  const pipeline = [{ $documents: { $literal: [document] } }, { $facet: Object.fromEntries(facets) }]
  const options = { maxTimeMS: runtime.limits.queryMs, collation: storage.collation }
  const [found] = await runtime.store.teamDb.aggregate(pipeline, options).toArray()
  return conditions.map((_, place) => found?.[`r${place}`].length > 0)
}

/** Why the collection's validator would refuse to store `after` in the place of `before`. */
export async function validatorIssues(
  call: Call,
  collection: Collection,
  after: StoredDocument,
  before?: StoredDocument,
): Promise<Issue[]> {
  const { validator } = collection.storage
  if (!validator) return []
  const isValid = async (document: StoredDocument): Promise<boolean | undefined> =>
    (await passes(call, collection, document, [validator.rule]))[0]
  if ((await isValid(after)) || (validator.isModerate && before && !(await isValid(before)))) return []
  const rules = rulesOf(validator.rule, after)
  const conditions = rules.map(({ condition }) => condition)
  const passed = rules.length > 0 ? await passes(call, collection, after, conditions) : []
  const issues = rules.filter((_, place) => !passed[place]).map(({ path, message }) => ({ path, message }))
  return issues.length > 0 ? issues : [{ path: '', message: "is refused by the database's validator" }]
}
