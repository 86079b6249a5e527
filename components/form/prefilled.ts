import { isObject, memberOf, objectOf, type Value } from '@/components/fields/json'
import { blankOf, memberIn, viewOf } from '@/components/fields/kinds'
import { blankBranch } from '@/components/fields/kinds/delegating'
import type { JsonObject } from '@/lib/protocol/json'
import { isSetByServer, type Shape } from '@/lib/protocol/shape'

/** `holder` with a value put at a path, or undefined where a new document takes none. A list gets one item. */
function filled(shape: Shape, holder: Value, path: string[], value: Value): Value {
  if (shape.kind === 'array') {
    const item = filled(shape.items, undefined, path, value)
    return item === undefined ? undefined : [item]
  }
  const [key, ...rest] = path
  if (key === undefined) return value
  const start = holder ?? blankOf(shape)
  if (shape.kind === 'union' && !memberIn(shape, start, key)?.field) {
    return shape.branches
      .map((branch) => filled(branch.shape, blankBranch(shape, branch, viewOf), path, value))
      .find((one) => one !== undefined)
  }
  const field = memberIn(shape, start, key)?.field
  if (!field || isSetByServer(field) || !isObject(start)) return undefined
  const member = filled(field.shape, memberOf(start, key), rest, value)
  return member === undefined ? undefined : objectOf([...Object.entries(start), [key, member]])
}

export function canPrefill(shape: Shape, values: JsonObject): boolean {
  return Object.entries(values).every(([path, value]) => filled(shape, undefined, path.split('.'), value))
}

/** A new document with values at some dotted paths. One that its form has no input for is left out. */
export function prefilled(shape: Shape, values: JsonObject): JsonObject {
  return Object.entries(values).reduce<Value>(
    (holder, [path, value]) => filled(shape, holder, path.split('.'), value) ?? holder,
    blankOf(shape),
  ) as JsonObject
}
