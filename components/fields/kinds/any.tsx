import type { ReactNode } from 'react'
import type { Json } from '@/lib/protocol/json'
import type { AnyShape, Shape } from '@/lib/protocol/shape'
import { amountOrder, equality, textMatching, emptyTextChecks } from '../filter-operator'
import { isObject, memberOf, wrapperKeyOf, type Value } from '../json'
import { anyShape, type CellProps, type KindView } from './view'

/** One of the types that a free-form value may have. */
export interface FreeType {
  label: string
  shape: Shape
  /** Its key in Extended JSON, where plain JSON cannot hold it. */
  wrapper?: string
  holds?(value: Json): boolean
}

export const freeTypes: FreeType[] = [
  { label: 'Text', shape: { kind: 'text' }, holds: (value) => typeof value === 'string' },
  { label: 'Number', shape: { kind: 'number' }, holds: (value) => typeof value === 'number' },
  { label: 'Yes or no', shape: { kind: 'boolean' }, holds: (value) => typeof value === 'boolean' },
  { label: 'Date', shape: { kind: 'date' }, wrapper: '$date' },
  { label: 'Group', shape: { kind: 'map', values: anyShape }, holds: isObject },
  { label: 'List', shape: { kind: 'array', items: anyShape }, holds: Array.isArray },
  { label: 'Decimal128', shape: { kind: 'decimal' }, wrapper: '$numberDecimal' },
  { label: 'Int64', shape: { kind: 'long' }, wrapper: '$numberLong' },
  { label: 'ObjectId', shape: { kind: 'objectId' }, wrapper: '$oid' },
]

export function freeTypeOf(value: Value): FreeType | undefined {
  if (value === undefined) return undefined
  const key = wrapperKeyOf(value)
  return freeTypes.find(({ wrapper, holds }) => (key ? wrapper === key : holds?.(value)))
}

export function unwrapped(value: Value, { wrapper }: FreeType): Value {
  return wrapper ? memberOf(value, wrapper) : value
}

/** The shape of a free-form value of one type, which keeps the format of its numbers. */
export function shapeAs({ shape }: FreeType, free: AnyShape): Shape {
  const { numberFormat } = free
  if (!numberFormat) return shape
  if (shape.kind === 'array') return { ...shape, items: free }
  return shape.kind === 'map' ? { ...shape, values: free } : { ...shape, numberFormat }
}

function FreeCell({ shape, value, whole, Inner }: CellProps<AnyShape>): ReactNode {
  const type = freeTypeOf(value)
  if (type) return <Inner shape={shapeAs(type, shape)} value={unwrapped(value, type)} whole={whole} />
  return <span className="font-mono text-xs">{JSON.stringify(value).slice(0, whole ? undefined : 200)}</span>
}

export const any: KindView<AnyShape> = {
  expected: 'is not valid',
  fits: () => true,
  Cell: FreeCell,
  operators: (shape) => [...equality(shape), ...textMatching, ...amountOrder(shape), ...emptyTextChecks],
  blank: () => '',
  member: (shape) => ({ shape: shape.numberFormat ? shape : anyShape }),
  layout: () => 'group',
  input: 'FreeInput',
  noun: 'any value',
  example: () => ({}),
  chart: 'values',
}
