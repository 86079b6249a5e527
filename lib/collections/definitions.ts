import { closest, distance } from 'fastest-levenshtein'
import { z } from 'zod'
import { isPlainObject, own } from '../fields/objects.ts'
import { fieldPaths, resolvePath } from '../fields/paths.ts'
import { OnDelete } from '../protocol/deletion.ts'
import type { Json, JsonObject } from '../protocol/json.ts'
import type { Collection, Report } from './collection.ts'
import { numberFormat } from './options/number-format.ts'
import { linksOption } from './options/links.ts'
import { iconOption } from './options/icon.ts'
import { declaredShapeOf } from './secrets/guesses.ts'

/** A function in the config. Its argument types are only for the editor. */
export function functionSchema<Signature>(): z.ZodType<Signature, Signature> {
  return z.custom<Signature>((value) => typeof value === 'function', 'must be a function')
}

export const jsonValue = z.custom<Json>((value) => value !== undefined)

export const referenceRules = z
  .record(
    z.string(),
    z.strictObject({
      onDelete: OnDelete.optional(),
      where: z.custom<JsonObject>(isPlainObject, 'must be a condition').optional(),
    }),
  )
  .optional()

const mediaType = z
  .string()
  .regex(/^[a-z]+\/(\*|[a-z\d][a-z\d.+-]*)$/, 'must be a media type, such as image/*')

const fileRule = z.strictObject({
  store: z.string(),
  accept: z.union([mediaType, z.array(mediaType).min(1)]).optional(),
  maxBytes: z.int().positive().optional(),
})

/** The keys that every source of collections takes. */
export const presentation = {
  description: z.string().optional(),
  labelField: z.string().optional(),
  columns: z.array(z.string()).optional(),
  group: z.string().min(1).optional(),
  icon: iconOption,
  sort: z.string().optional(),
  layout: z
    .array(
      z.strictObject({
        title: z.string().min(1).optional(),
        fields: z.array(z.string()).min(1),
        tab: z.string().min(1).optional(),
        side: z.boolean().optional(),
        collapsed: z.boolean().optional(),
        when: z.custom<JsonObject>(isPlainObject, 'must be a condition').optional(),
      }),
    )
    .optional(),
  references: referenceRules,
  richText: z.record(z.string(), z.enum(['html', 'markdown'])).optional(),
  files: z.record(z.string(), fileRule).optional(),
  formats: z.record(z.string(), numberFormat).optional(),
  readOnly: z.array(z.string()).optional(),
  links: linksOption,
}

export const indexDefinitions = z
  .array(
    z.strictObject({
      name: z.string().optional(),
      keys: z.record(z.string(), z.union([z.number(), z.string()])),
      unique: z.boolean().optional(),
      sparse: z.boolean().optional(),
      partial: z.custom<JsonObject>((value) => typeof value === 'object', 'must be a condition').optional(),
      expireAfterSeconds: z.number().nonnegative().optional(),
    }),
  )
  .optional()

/** Reports each way in which a value fails a schema. True when it is sound enough to look at further. */
export function checkSchema<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  place: string,
  report: Report,
): value is z.infer<Schema> {
  const issues = (schema.safeParse(value).error?.issues ?? []).flatMap(deepestIssues)
  for (const issue of issues) {
    const at = placeOf(place, issue.path)
    const found = issue.path.reduce((inner: unknown, key) => own(inner, String(key)), value)
    if (issue.code === 'unrecognized_keys') {
      const hint = (key: string): string => didYouMean(key, keysAt(schema, issue.path))
      for (const key of issue.keys) report(placeOf(at, [key]), 'is not a known setting', hint(key))
    } else if (found === undefined) report(at, 'is missing', 'Add it.')
    else
      report(at, issue.message.replace(/^Invalid (input|option): /, ''), 'Correct the value, or remove it.')
  }
  return issues.every((issue) => issue.code === 'unrecognized_keys')
}

/** Of a union's branches, the one that got past the value's own type has the telling faults. */
function deepestIssues(issue: z.core.$ZodIssue): z.core.$ZodIssue[] {
  if (issue.code !== 'invalid_union') return [issue]
  const branch = issue.errors.find((all) => all.every((one) => one.path.length > 0 || 'keys' in one))
  return branch?.flatMap((one) => deepestIssues({ ...one, path: [...issue.path, ...one.path] })) ?? [issue]
}

function keysAt(schema: unknown, path: PropertyKey[]): string[] {
  if (schema instanceof z.ZodOptional) return keysAt(schema.unwrap(), path)
  if (schema instanceof z.ZodUnion) return schema.options.flatMap((option) => keysAt(option, path))
  if (schema instanceof z.ZodArray) return keysAt(schema.element, path.slice(1))
  if (schema instanceof z.ZodRecord) return keysAt(schema.valueType, path.slice(1))
  if (!(schema instanceof z.ZodObject)) return []
  return path.length === 0 ? Object.keys(schema.shape) : keysAt(schema.shape[String(path[0])], path.slice(1))
}

function placeOf(outer: string, path: PropertyKey[]): string {
  const steps = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`))
  return (outer + steps.join('')).replace(/^\./, '')
}

/** A hint for a name that is not among the known ones. */
export function didYouMean(name: string, known: string[]): string {
  const guess = known.length > 0 ? closest(name, known) : undefined
  if (guess && distance(name.toLowerCase(), guess.toLowerCase()) <= Math.max(2, name.length / 3)) {
    return `Did you mean "${guess}"?`
  }
  if (known.length === 0) return 'Remove it.'
  return `Use one of: ${known.slice(0, 20).join(', ')}${known.length > 20 ? ', …' : '.'}`
}

/** Reports a dotted path that names no declared field. */
export function checkFieldPath(
  { shape }: Pick<Collection, 'shape'>,
  path: string,
  place: string,
  report: Report,
): void {
  const known = fieldPaths(declaredShapeOf(shape)).map((field) => field.path)
  if (!known.includes(path)) report(place, `"${path}" is not a field`, didYouMean(path, known))
}

/** Reports the fields that a collection's label and indexes name and that it does not have. */
export function checkPresentation(collection: Collection, place: string, report: Report): void {
  const check = (path: string, key: string): void => {
    if (path.endsWith('$**') || resolvePath(collection.shape, path, false) !== 'unknown') return
    checkFieldPath(collection, path, `${place}.${key}`, report)
  }
  if (collection.labelField) check(collection.labelField, 'labelField')
  // A model's indexes are Mongoose's business.
  if (collection.source === 'model') return
  for (const { keys } of collection.indexes) for (const path of Object.keys(keys)) check(path, 'indexes')
}
