import { innerShapes, resolveRecursion } from '../protocol/recursion.ts'
import type { Shape } from '../protocol/shape.ts'

function takeConsoleKeys(shape: Shape): void {
  Object.assign(shape, shape.inConsole)
  if ('fields' in shape) for (const field of shape.fields) Object.assign(field, field.inConsole)
  innerShapes(shape).forEach(takeConsoleKeys)
}

function markAmounts(shape: Shape, collection: string, keys: string[]): void {
  if (!('fields' in shape)) return innerShapes(shape).forEach((inner) => markAmounts(inner, collection, keys))
  for (const { name, shape: inner } of shape.fields) {
    if (shape.typeName === 'money' && name === 'amount' && inner.kind === 'number')
      inner.amountOf = { collection, path: keys.join('.') }
    else markAmounts(inner, collection, [...keys, name])
  }
}

/** Makes a shape that has just been parsed ready for the console. */
export function prepareShape(shape: Shape, collection?: string): void {
  takeConsoleKeys(shape)
  if (collection) markAmounts(shape, collection, [])
  resolveRecursion(shape)
}
