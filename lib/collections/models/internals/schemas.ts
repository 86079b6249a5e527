import type { Mongoose } from 'mongoose'
import type { Members } from '../../../fields/objects.ts'
import type { AnyModel } from '../../collection.ts'
import { itemTypeOf, subdocumentClassOf } from './releases.ts'
import type { LiveSchema, PathType, Rules } from './types.ts'

interface PathTraits {
  rules: Rules
  ownValidators: unknown[]
  isAlwaysRequired: boolean
  isDeselected: boolean
  defaultValue: unknown
  getterCount: number
  setterCount: number
  /** Of a list or a map. */
  items?: PathType
  /** Of a union. */
  alternatives?: PathType[]
  discriminators: Record<string, LiveSchema>
}

interface PrivatePathType extends PathType {
  validators: (Rules & { validator?: unknown })[]
  getters: ((value: unknown) => unknown)[]
  setters: ((value: unknown) => unknown)[]
  selected?: boolean
  isRequired?: boolean
  originalRequiredValue?: unknown
  defaultValue?: unknown
  schemaTypes?: PathType[]
}

interface PrivateSchema extends LiveSchema {
  paths: Record<string, PathType>
  virtuals: Record<string, { getters: unknown[]; setters: unknown[]; options: Members }>
  aliases: Record<string, string>
  discriminatorMapping?: { key: string; value: string | number; isRoot: boolean }
  $timestamps?: { createdAt?: string; updatedAt?: string }
}

/** A path keeps the function of each under the rule's name, such as `minValidator`. */
const BUILT_IN_RULES = ['required', 'min', 'max', 'minlength', 'maxlength', 'enum']

export function schemaOf(model: AnyModel): LiveSchema {
  return model.schema as unknown as LiveSchema
}

export function isSchema(value: unknown): value is LiveSchema {
  return typeof value === 'object' && value !== null && 'instanceOfSchema' in value
}

export function traitsOf(path: PathType): PathTraits {
  const type = path as PrivatePathType
  const builtIn = BUILT_IN_RULES.map((rule) => Reflect.get(type, `${rule}Validator`))
  const classes = Object.entries(subdocumentClassOf(type)?.discriminators ?? {})
  const items = itemTypeOf(type) as PrivatePathType | undefined
  return {
    rules: Object.assign({}, ...type.validators.toReversed()),
    ownValidators: type.validators.flatMap(({ validator, regexp }) =>
      regexp || builtIn.includes(validator) ? [] : [validator],
    ),
    isAlwaysRequired: Boolean(type.isRequired) && typeof type.originalRequiredValue !== 'function',
    isDeselected: type.selected === false || items?.selected === false,
    defaultValue: type.defaultValue,
    getterCount: type.getters.length,
    setterCount: type.setters.length,
    items,
    alternatives: type.schemaTypes,
    discriminators: Object.fromEntries(classes.map(([name, { schema }]) => [name, schema])),
  }
}

/** Without the paths that Mongoose adds for the values of a map. */
export function pathsOf(schema: LiveSchema): [string, PathType][] {
  return Object.entries((schema as PrivateSchema).paths).filter(([path]) => !path.includes('$*'))
}

/** Without those that Mongoose adds for `id` and for aliases. */
export function virtualsOf(
  schema: LiveSchema,
): { path: string; options: Members; hasGetter: boolean; hasSetter: boolean }[] {
  const { virtuals, aliases, paths } = schema as PrivateSchema
  return Object.entries(virtuals)
    .filter(([path]) => path !== 'id' && !(path in aliases) && !(path in paths))
    .map(([path, { getters, setters, options }]) => ({
      path,
      options,
      hasGetter: getters.length > 0,
      hasSetter: setters.length > 0,
    }))
}

export function aliasOf(schema: LiveSchema, path: string): string | undefined {
  return Object.entries((schema as PrivateSchema).aliases).find(([, target]) => target === path)?.[0]
}

export function timestampsOf(schema: LiveSchema): string[] {
  return Object.values((schema as PrivateSchema).$timestamps ?? {}).filter(Boolean)
}

/** With no document for `this`. */
export function throughGetters(type: PathType, value: unknown): unknown {
  return (type as PrivatePathType).getters.reduce((result, getter) => getter(result), value)
}

/** With no document for `this`. */
export function throughSetters(type: PathType, value: unknown): unknown {
  return (type as PrivatePathType).setters.reduceRight((result, setter) => setter(result), value)
}

export function creationTimeOf(schema: LiveSchema): string | undefined {
  return (schema as PrivateSchema).$timestamps?.createdAt
}

/** What marks the documents of a discriminator. A base schema has none. */
export function discriminatorTagOf(schema: LiveSchema): Record<string, string | number> | undefined {
  const mapping = (schema as PrivateSchema).discriminatorMapping
  return mapping?.isRoot === false ? { [mapping.key]: mapping.value } : undefined
}

/** Whether Mongoose keeps this name for a member of its documents. */
export function isReservedPath(mongoose: Mongoose, name: string): boolean {
  const { reserved } = mongoose.Schema as unknown as { reserved: object }
  return name !== 'id' && (name in reserved || name in mongoose.Document.prototype || name === '_doc')
}

/** A schema and all that it embeds, each after its dotted prefix. Lists and maps add nothing to that. */
export function schemasIn(
  outer: LiveSchema,
  prefix = '',
  enclosing: LiveSchema[] = [],
): [string, LiveSchema][] {
  if (enclosing.includes(outer)) return []
  const heldBy = (type: PathType): LiveSchema[] => {
    const { items, discriminators } = traitsOf(type)
    return type.schema ? [type.schema, ...Object.values(discriminators)] : items ? heldBy(items) : []
  }
  const inner = pathsOf(outer).flatMap(([path, type]) =>
    heldBy(type).flatMap((held) => schemasIn(held, `${prefix}${path}.`, [...enclosing, outer])),
  )
  return [[prefix, outer], ...inner]
}

/** Those of a model and of its discriminators. */
export function schemasOfModel(model: AnyModel): [string, LiveSchema][] {
  return [model, ...Object.values(model.discriminators ?? {})].flatMap((variant) =>
    schemasIn(schemaOf(variant)),
  )
}

/** A clone shares the object that its original was made from. */
export function isSameSchema(a: LiveSchema, b: LiveSchema): boolean {
  return (Reflect.get(a, 'obj') ?? a) === (Reflect.get(b, 'obj') ?? b)
}
