import type { Collection } from '../../collections/collection.ts'
import { identityOf, type StoredDocument } from '../../fields/bson/stored.ts'
import { walk } from '../../fields/walk.ts'
import { innerShapes } from '../../protocol/recursion.ts'
import type { Field, ReferenceShape, Shape } from '../../protocol/shape.ts'
import type { Call } from '../call.ts'
import { targetOf } from '../read/relations.ts'

/** One value of a reference, in one document. */
export interface Pointer {
  path: string
  /** The nearest field that holds it. */
  field: Field
  shape: ReferenceShape
  target: Collection
  value: unknown
  identity: string
}

/** A pointer whose target was not found, and what to say of it. */
export interface Unmet extends Pointer {
  message: string
}

export function hasRule({ onDelete, where }: ReferenceShape): boolean {
  return onDelete !== undefined || where !== undefined
}

const referencesByShape = new WeakMap<Shape, ReferenceShape[]>()

/** Every reference that a value of this shape can hold, however deep. */
export function referencesIn(root: Shape): ReferenceShape[] {
  let references = referencesByShape.get(root)
  if (!references) {
    const shapes = new Set([root])
    for (const shape of shapes)
      for (const inner of 'repeats' in shape ? [shape.target] : innerShapes(shape)) shapes.add(inner)
    referencesByShape.set(root, (references = [...shapes].filter((shape) => shape.kind === 'reference')))
  }
  return references
}

/** The pointers of `after` that `before` does not have. One that has only moved within its list is not new. */
export function newPointers(
  call: Call,
  root: Shape,
  isWanted: (shape: ReferenceShape) => boolean,
  before: StoredDocument | undefined,
  after: StoredDocument,
): Pointer[] {
  function pointersOf(document: StoredDocument): Pointer[] {
    const pointers: Pointer[] = []
    const fields: (Field | undefined)[] = []
    walk({ value: document, shape: root, path: [] }, ({ value, shape, path, field: own }) => {
      const field = (fields[path.length] = own ?? fields[path.length - 1])
      if (shape.kind !== 'reference') return referencesIn(shape).some(isWanted)
      const isSet = value !== undefined && value !== null && value !== ''
      const target = isSet && isWanted(shape) && targetOf(call, shape, document, path)
      if (target && field)
        pointers.push({ path: path.join('.'), field, shape, target, value, identity: identityOf(value) })
      return false
    })
    return pointers
  }
  const keyOf = ({ shape, target, identity }: Pointer): string =>
    `${referencesIn(root).indexOf(shape)} ${target.name} ${identity}`
  const old = new Set(before && pointersOf(before).map(keyOf))
  return pointersOf(after).filter((pointer) => !old.has(keyOf(pointer)))
}
