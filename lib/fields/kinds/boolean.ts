import type { BooleanShape } from '../../protocol/shape.ts'
import { MISFIT, type ValueKind } from '../kind.ts'

export const boolean: ValueKind<BooleanShape> = {
  expected: () => 'must be a boolean (true/false)',
  comparisons: ['equality', 'order'],
  fits: (value) => typeof value === 'boolean',
  encode: (value) => value as boolean,
  decode: (wire) => (typeof wire === 'boolean' ? wire : MISFIT),
  loosen: (wire) => (wire === 'true' || wire === 'false' ? wire === 'true' : wire),
  sample: () => true,
  jsonSchema: () => ({ type: 'boolean' }),
}
