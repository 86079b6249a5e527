import type { ArrayShape } from '../../protocol/shape.ts'
import { MISFIT, type ValueKind } from '../kind.ts'
import { isIndex } from '../objects.ts'

export const array: ValueKind<ArrayShape> = {
  expected: () => 'must be a list',
  comparisons: ['equality', 'items'],
  fits: (value) => Array.isArray(value),
  encode: (value, shape, encoding) => (value as unknown[]).map((item) => encoding.encode(item, shape.items)),
  decode(wire, shape, previous, decoding) {
    if (!Array.isArray(wire) && !shape.wrapsScalar) return MISFIT
    const items: unknown[] = Array.isArray(wire) ? wire : [wire]
    const paired = Array.isArray(previous) ? decoding.pairItems(items, previous, shape.items) : []
    return items.map(
      (item, index) => decoding.member(String(index), item, shape.items, paired[index]) ?? null,
    )
  },
  member: (shape, key) => (isIndex(key) ? { key, shape: shape.items } : undefined),
  sample(shape, inner) {
    const item = inner(shape.items)
    return item === undefined ? [] : [item]
  },
  jsonSchema: (shape, inner) => ({
    type: 'array',
    items: inner(shape.items),
    ...(shape.minItems !== undefined && { minItems: shape.minItems }),
    ...(shape.maxItems !== undefined && { maxItems: shape.maxItems }),
  }),
}
