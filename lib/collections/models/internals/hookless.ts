import { own, type Members } from '../../../fields/objects.ts'
import type { AnyModel, Restamp } from '../../collection.ts'
import { restampDates } from '../../stamps.ts'
import { deleteMethodOf, ownHooks, updateQueryOf } from './hooks.ts'
import { pathsOf, schemaOf, timestampsOf, traitsOf } from './schemas.ts'
import type { LiveSchema, PathType } from './types.ts'

/**
 * A model's `save()` may run ahead of its commit unless it has a hook, a listener, a validator that could ask
 * the database, or a time stamp that cannot be renewed.
 */
export function restampIfHookless(model: AnyModel): Restamp | undefined {
  const variants = variantsOf(model)
  const tops = variants.map(schemaOf)
  const schemas = withInnerSchemas(tops)
  const isHookless =
    variants.every(savesAsMongooseDoes) &&
    schemas.every(hasOnlyPlainRules) &&
    schemas.every((schema) => (tops.includes(schema) ? isPlainTop(schema) : isPlainPart(schema)))
  return isHookless ? restampDates(tops.flatMap(timestampsOf)) : undefined
}

/** Deleting a document also runs the hooks of its subdocuments. A plugin may replace the method instead. */
export function hasDeleteHooks(model: AnyModel): boolean {
  const tops = variantsOf(model).map(schemaOf)
  const replacesDelete = ({ methods, statics }: LiveSchema): boolean =>
    'deleteOne' in methods || 'deleteOne' in statics
  return (
    tops.some(replacesDelete) ||
    variantsOf(model).some((variant) => deleteMethodOf(variant).name !== 'deleteOne') ||
    withInnerSchemas(tops).some((schema) => ownHooks(schema, 'deleteOne').length > 0)
  )
}

/** Whether a hook, or a method in the place of `save`, may change the path with these names after its validation. */
export function mayRewriteOnSave(model: AnyModel, names: string[]): boolean {
  const tops = variantsOf(model).map(schemaOf)
  return (
    tops.some((schema) => updateQueryOf(schema) || 'save' in schema.methods) ||
    withInnerSchemas(tops).some((schema) =>
      ownHooks(schema, 'save', ['pre']).some(({ fn }) => mayReach(String(fn), schema, names)),
    )
  )
}

/** A hook's only way to its document is `this`. One that uses it just for other paths, by name, cannot reach these. */
function mayReach(code: string, schema: LiveSchema, names: string[]): boolean {
  if (/\[native code\]|\barguments\b/.test(code)) return true
  return [...code.matchAll(/\bthis\b(?:\.([\p{ID_Continue}$]+))?/gu)].some(([, member = '']) => {
    if (['isNew', 'isModified'].includes(member)) return false
    const type = schema.pathType(member) === 'real' ? schema.path(member) : undefined
    // A subdocument or a list leads back to its parent.
    const isPlain = type && ['String', 'Number', 'Boolean', 'Date'].includes(type.instance)
    return !isPlain || names.includes(member) || Boolean(type.options.set)
  })
}

/** Whether `toObject` runs code of the team's, for the document or for a part of it. */
export function altersToObject(model: AnyModel): boolean {
  return withInnerSchemas(variantsOf(model).map(schemaOf)).some(
    ({ options, methods }) => Boolean(own(options.toObject, 'transform')) || 'toObject' in methods,
  )
}

export function hasInitHooks(model: AnyModel): boolean {
  return withInnerSchemas(variantsOf(model).map(schemaOf)).some(
    (schema) => ownHooks(schema, 'init').length > 0,
  )
}

function variantsOf(model: AnyModel): AnyModel[] {
  return [model, ...Object.values(model.discriminators ?? {})]
}

function withInnerSchemas(tops: LiveSchema[]): LiveSchema[] {
  const schemas = new Set(tops)
  // The iterator also visits what is added meanwhile.
  for (const schema of schemas) for (const inner of schemasHeldBy(schema)) schemas.add(inner)
  return [...schemas]
}

function savesAsMongooseDoes(model: AnyModel): boolean {
  const [theirs, original] = [model.prototype, model.base.Model.prototype] as [Members, Members]
  const isOriginal = ['save', '$save', 'validate', '$validate'].every(
    (name) => theirs[name] === original[name],
  )
  return isOriginal && model.listenerCount('save') === 0
}

function isPlainTop(schema: LiveSchema): boolean {
  const canBeRenewed = (key: string): boolean => !key.includes('.') && schema.path(key)?.instance === 'Date'
  const hasOwnClock = own(schema.options.timestamps, 'currentTime') !== undefined
  return !updateQueryOf(schema) && !hasOwnClock && timestampsOf(schema).every(canBeRenewed)
}

/** Saving a document also deletes the subdocuments that it has lost. */
function isPlainPart(schema: LiveSchema): boolean {
  return (
    timestampsOf(schema).length === 0 &&
    ['deleteOne', 'remove'].every((name) => ownHooks(schema, name).length === 0)
  )
}

function hasOnlyPlainRules(schema: LiveSchema): boolean {
  return (
    ['save', 'validate', 'init'].every((name) => ownHooks(schema, name).length === 0) &&
    !typesIn(schema).some((type) => traitsOf(type).ownValidators.length > 0)
  )
}

function schemasHeldBy(schema: LiveSchema): LiveSchema[] {
  return typesIn(schema).flatMap((type) =>
    Object.values(traitsOf(type).discriminators).concat(type.schema ?? []),
  )
}

function typesIn(schema: LiveSchema): PathType[] {
  const withInner = (type: PathType): PathType[] => {
    const { items = [], alternatives = [] } = traitsOf(type)
    return [type, ...alternatives.concat(items).flatMap(withInner)]
  }
  return pathsOf(schema).flatMap(([, type]) => withInner(type))
}
