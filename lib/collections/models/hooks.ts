import { own } from '../../fields/objects.ts'
import type { AnyModel } from '../collection.ts'
import { schemaOf, type Hook, type PathType, type SchemaInside } from './internals.ts'

const BUILT_IN = Symbol.for('mongoose:built-in-middleware')
// Mongoose 8 does not mark its own hooks.
const BUILT_IN_NAME =
  /^(validateBeforeSave|saveSubdocs\w+|removeSubdocs\w*|timestampsPreSave|shardingPlugin\w+|trackTransaction\w+|_setTimestampsOnUpdate)$/

const PLAIN_RULES = ['required', 'min', 'max', 'minlength', 'maxlength', 'enum', 'regexp']

function ownHooks({ s: { hooks } }: SchemaInside, name: string): Hook[] {
  const all = [...(hooks._pres.get(name) ?? []), ...(hooks._posts.get(name) ?? [])]
  return all.filter(({ fn }) => !(BUILT_IN in fn) && !BUILT_IN_NAME.test(fn.name))
}

export function hooksRead(schema: SchemaInside, name: 'find' | 'findOne'): boolean {
  return ownHooks(schema, name).length > 0
}

/** A hook on `/^find/` is about reading, although it also lands on `findOneAndUpdate` and its kin. */
function hooksWrite(schema: SchemaInside, name: string): boolean {
  const onFind = new Set(ownHooks(schema, 'find').map(({ fn }) => fn))
  return ownHooks(schema, name).some(
    ({ fn, query }) => !onFind.has(fn) && (query !== false || name === 'deleteOne'),
  )
}

function hooksSave(schema: SchemaInside, seen = new Set<SchemaInside>()): boolean {
  if (seen.has(schema)) return false
  seen.add(schema)
  return (
    ownHooks(schema, 'save').length > 0 || schema.childSchemas.some((child) => hooksSave(child.schema, seen))
  )
}

/** The query that stores an edit, for a model that hooks one and has no save hook. */
export function updateQueryOf(schema: SchemaInside): 'findOneAndUpdate' | 'updateOne' | undefined {
  const hooked = (['findOneAndUpdate', 'updateOne'] as const).find((name) => hooksWrite(schema, name))
  return hooked && !hooksSave(schema) ? hooked : undefined
}

/** Every schema that a document of this one may be or hold. */
function schemasIn(schema: SchemaInside, found = new Set<SchemaInside>()): Set<SchemaInside> {
  if (found.has(schema)) return found
  found.add(schema)
  const held = typesIn(schema).flatMap((type) => [
    type.schema,
    ...Object.values((type.Constructor ?? type.casterConstructor)?.discriminators ?? {}).map(
      (one) => one.schema,
    ),
  ])
  for (const inner of [...held, ...Object.values(schema.discriminators ?? {})])
    if (inner) schemasIn(inner, found)
  return found
}

function typesIn(schema: SchemaInside): PathType[] {
  const withInner = (type: PathType | undefined): PathType[] =>
    type ? [type, ...[type.getEmbeddedSchemaType(), ...(type.schemaTypes ?? [])].flatMap(withInner)] : []
  return Object.values(schema.paths).flatMap(withInner)
}

/**
 * The keys of a model's time stamps, if its `save()` may run ahead of the commit. It may not where it has a
 * hook, a validator that could ask the database, or a stamp that cannot be renewed.
 */
export function stampsIfHookless(model: AnyModel): string[] | undefined {
  const root = schemaOf(model)
  const variants = [root, ...Object.values(root.discriminators ?? {})]
  const stampsOf = ({ $timestamps }: SchemaInside): string[] =>
    Object.values($timestamps ?? {}).filter(Boolean)
  // Saving a document also deletes the subdocuments that it has lost.
  const hooksOnSave = (schema: SchemaInside): string[] =>
    variants.includes(schema) ? ['save', 'validate'] : ['save', 'validate', 'deleteOne']
  const isHookless = (schema: SchemaInside): boolean =>
    hooksOnSave(schema).every((name) => ownHooks(schema, name).length === 0) &&
    !updateQueryOf(schema) &&
    !schema.methods.save &&
    typesIn(schema).every(({ validators }) =>
      validators.every(({ type = '' }) => PLAIN_RULES.includes(type)),
    ) &&
    !own(schema.options.timestamps, 'currentTime') &&
    stampsOf(schema).every(
      (key) => variants.includes(schema) && !key.includes('.') && schema.path(key)?.instance === 'Date',
    )
  const isPlain = model.events.listenerCount('save') === 0 && [...schemasIn(root)].every(isHookless)
  return isPlain ? variants.flatMap(stampsOf) : undefined
}

export function deleteQueryOf(schema: SchemaInside): 'findOneAndDelete' | 'deleteOne' {
  return hooksWrite(schema, 'findOneAndDelete') && !hooksWrite(schema, 'deleteOne')
    ? 'findOneAndDelete'
    : 'deleteOne'
}
