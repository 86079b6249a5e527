import type { Shape } from '@/lib/protocol/shape'
import type { FilterOperator } from './filter-operator'
import { viewOf } from './kinds'

export type { FilterOperator }

const LIMITS = ['min', 'max', 'exclusiveMin', 'exclusiveMax', 'integer', 'minLength', 'maxLength', 'pattern']

/** A filter must be able to find the values that break a limit. */
function withoutLimits(shape: Shape): Shape {
  if ('target' in shape) return shape
  const loose = Object.fromEntries(Object.entries(shape).filter(([key]) => !LIMITS.includes(key))) as Shape
  return 'items' in loose && !Array.isArray(loose.items)
    ? ({ ...loose, items: withoutLimits(loose.items) } as Shape)
    : loose
}

/** What a filter can ask of a field, the most useful first. */
export function filterOperatorsOf(shape: Shape): FilterOperator[] {
  return viewOf(shape).operators(withoutLimits(shape), viewOf)
}
