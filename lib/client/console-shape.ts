import { innerShapes, resolveRecursion } from '../protocol/recursion.ts'
import type { Shape } from '../protocol/shape.ts'

function takeConsoleKeys(shape: Shape): void {
  Object.assign(shape, shape.inConsole)
  if ('fields' in shape) for (const field of shape.fields) Object.assign(field, field.inConsole)
  innerShapes(shape).forEach(takeConsoleKeys)
}

/** Makes a shape that has just been parsed ready for the console. */
export function prepareShape(shape: Shape): void {
  takeConsoleKeys(shape)
  resolveRecursion(shape)
}
