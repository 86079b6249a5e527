import { innerShapes } from '../../protocol/recursion.ts'
import type { Shape } from '../../protocol/shape.ts'
import type { TypeSystem } from '../../types/index.ts'
import { findType } from '../../types/inspect.ts'
import type { Collection, Report } from '../collection.ts'
import { didYouMean } from '../definitions.ts'
import { shapeOfType } from '../type-shape.ts'

/** What the console takes from a type for a single value. The schema's own rules go first. */
function borrowed(own: Shape, type: Shape): Partial<Shape> | undefined {
  if (own.kind === 'any') return type
  if (own.kind === 'enum' && type.kind === 'enum') {
    const items = own.items.map((item) => type.items.find(({ value }) => value === item.value) ?? item)
    return { typeName: type.typeName, items }
  }
  if (type.kind === 'enum') {
    const kind = typeof type.items[0]?.value === 'string' ? 'text' : 'number'
    return own.kind === kind ? type : undefined
  }
  if (own.kind !== type.kind) return undefined
  // A schema drops the keys that it does not declare, whatever the type allows.
  const isNew = ([key]: [string, unknown]): boolean => !(key in own) && key !== 'open'
  return Object.fromEntries(Object.entries(type).filter(isNew))
}

/** A copy, since the shapes inside may be shared. */
function withInputsOf(type: Shape, own: Shape): Shape {
  // A type that holds itself cannot be taken in parts.
  if (type.anchor && own.kind !== 'any') return own
  if (own.kind === 'array' && type.kind !== 'array') return { ...own, items: withInputsOf(type, own.items) }
  const shape = { ...own, inConsole: { ...own.inConsole, ...borrowed(own, type) } }
  if (shape.kind === 'array' && type.kind === 'array') shape.items = withInputsOf(type.items, shape.items)
  if (shape.kind === 'map' && type.kind === 'map') shape.values = withInputsOf(type.values, shape.values)
  for (const field of shape.kind === 'object' ? shape.fields : []) {
    const member = type.kind === 'object' && type.fields.find(({ name }) => name === field.name)
    if (!member) continue
    field.shape = withInputsOf(member.shape, field.shape)
    if (!field.description) field.inConsole = { ...field.inConsole, description: member.description }
  }
  return shape
}

/** Gives a path that has a `typeName` the inputs of that type. What the API accepts is still up to the schema. */
export function applyTypeInputs(
  { shape: root, source }: Collection,
  types: TypeSystem,
  place: string,
  report: Report,
): void {
  function visit(shape: Shape): void {
    innerShapes(shape).forEach(visit)
    const { typeName } = shape
    if (typeName === undefined) return
    if (findType(types, typeName)) Object.assign(shape, withInputsOf(shapeOfType(types, typeName), shape))
    // In a model's schema the option may be a plugin's.
    else if (source !== 'model') {
      const known = [...types.getPatchedEnumTypes(), ...types.getPatchedSchemaTypes()].map(({ name }) => name)
      report(`${place}.schema`, `"${typeName}" is not a known type`, didYouMean(typeName, known))
    }
  }
  if (source !== 'docType') visit(root)
}
