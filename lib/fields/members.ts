import { innerShapes } from '../protocol/recursion.ts'
import type { AnyShape, DocumentShape, Field, ObjectShape, Shape } from '../protocol/shape.ts'

export const anyShape: AnyShape = { kind: 'any', nullable: true }

/** Says which keys of an object a view may not use, although its `fields` no longer list them. */
export type Withheld = (key: string) => boolean

const withheldKeys = new WeakMap<ObjectShape, Withheld>()
const fieldIndexes = new WeakMap<ObjectShape, Map<string, Field>>()
const concealing = new WeakMap<Shape, boolean>()

/** Kept beside the shape, so that the names of hidden fields never travel with it. */
export function withhold(shape: ObjectShape, withheld: Withheld): void {
  withheldKeys.set(shape, withheld)
}

export function withheldOf(shape: ObjectShape): Withheld | undefined {
  return withheldKeys.get(shape)
}

export function fieldsByName(shape: ObjectShape): Map<string, Field> {
  let index = fieldIndexes.get(shape)
  if (!index) fieldIndexes.set(shape, (index = new Map(shape.fields.map((field) => [field.name, field]))))
  return index
}

/** Whether anything inside is secret or withheld. */
export function conceals(shape: Shape): boolean {
  let answer = concealing.get(shape)
  if (answer === undefined) concealing.set(shape, (answer = search(shape, new Set())))
  return answer
}

function search(shape: Shape, seen: Set<Shape>): boolean {
  if (seen.has(shape)) return false
  seen.add(shape)
  if ('fields' in shape && (withheldKeys.has(shape) || shape.fields.some((field) => field.secret)))
    return true
  return ('repeats' in shape ? [shape.target] : innerShapes(shape)).some((inner) => search(inner, seen))
}

/** The object shapes that a document may have: one, or one for each discriminator. */
export function variantsOf(shape: DocumentShape): ObjectShape[] {
  return 'fields' in shape ? [shape] : shape.branches.map((branch) => branch.shape as ObjectShape)
}

/** The top-level fields of every variant, each name once. */
export function topFields(shape: DocumentShape): Field[] {
  const fields = variantsOf(shape).flatMap((variant) => variant.fields)
  return fields.filter((field, index) => fields.findIndex(({ name }) => name === field.name) === index)
}

/** `postCode` and `post_code` both give "Post code". */
export function labelOf(name: string): string {
  const words = name
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .split(/[\s_-]+/)
    .filter(Boolean)
    .map((word) => (/^(id|url|sku|ip|api|uuid)$/i.test(word) ? word.toUpperCase() : word))
    .map((word) => (/^[A-Z\d]{2,}$/.test(word) ? word : word.toLowerCase()))
    .join(' ')
  return words ? words.charAt(0).toUpperCase() + words.slice(1) : name
}

const libraryLabels = new Map([
  ['__v', 'Version'],
  ['__t', 'Type'],
  ['_cls', 'Type'],
  ['_class', 'Type'],
])

/** Plain words for a field that a library keeps for itself, such as the marks of mongoose-field-encryption. */
export function plainLabelOf(name: string): Pick<Field, 'inConsole'> | undefined {
  const [, encrypted, isData] = /^__enc_(.+?)(_d)?$/.exec(name) ?? []
  const label = encrypted
    ? `${labelOf(encrypted)}${isData ? ', encrypted' : ' is encrypted'}`
    : libraryLabels.get(name)
  return label ? { inConsole: { label } } : undefined
}
