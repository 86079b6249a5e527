import type { Shape } from '@/lib/protocol/shape'
import type { FilterOperator } from './filter-operator'
import { viewOf } from './kinds'

export type { FilterOperator }

/** What a filter can ask of a field, the most useful first. */
export function filterOperatorsOf(shape: Shape): FilterOperator[] {
  return viewOf(shape).operators(shape, viewOf)
}
