import type { ComponentType, ReactNode } from 'react'
import type { Json } from '@/lib/protocol/json'
import type { Display } from '@/lib/protocol/replies'
import type { Field, Shape } from '@/lib/protocol/shape'
import type { FilterOperator } from '../filter-operator'
import type { Value } from '../json'

export interface ValueCellProps {
  /** Absent where no type is declared. */
  shape: Shape | undefined
  value: Value
  /** The JSON pointer of the value in its document, by which `references` are found. */
  pointer?: string
  references?: Display['references']
  /** Show everything, over several lines if need be. */
  whole?: boolean
}

export interface CellProps<S extends Shape = Shape> extends ValueCellProps {
  shape: S
  value: Json
  pointer: string
  /** Shows a value inside this one. */
  Inner: ComponentType<ValueCellProps>
}

/** An input is one line under one label, or a group of inputs with labels of their own. */
export type Layout = 'line' | 'group'

export interface Member {
  shape: Shape
  field?: Field
}

export type ViewOf = (shape: Shape) => ValueView

/** The exports of `inputs/all.ts`. Views only name them, so that a table loads none until a cell is edited. */
export type InputName =
  | 'BooleanInput'
  | 'CodeInput'
  | 'DateInput'
  | 'DateTimeTextInput'
  | 'DayInput'
  | 'EnumInput'
  | 'ExactNumberInput'
  | 'FileInput'
  | 'FileListInput'
  | 'FreeInput'
  | 'ListInput'
  | 'LocalDateTimeInput'
  | 'MapInput'
  | 'MoneyInput'
  | 'NumberInput'
  | 'ObjectInput'
  | 'PeriodInput'
  | 'PointInput'
  | 'RecursiveInput'
  | 'ReferenceInput'
  | 'RichTextInput'
  | 'TelephoneInput'
  | 'TextInput'
  | 'TimeInput'
  | 'TimestampInput'
  | 'UnionInput'

/** How a value is shown, entered, checked and filtered. Kinds that hold others are handed `viewOf`. */
export interface ValueView<S extends Shape = Shape> {
  /** The fault of a value that is not of this kind. */
  expected: string
  /** Whether a value is of this kind. It does not look inside. */
  fits(value: Json, shape: S, viewOf: ViewOf): boolean
  Cell: (props: CellProps<S>) => ReactNode
  input: InputName
  operators(shape: S, viewOf: ViewOf): FilterOperator[]
  /** The first plain constraint that a fitting value breaks. */
  check?(value: Json, shape: S, viewOf: ViewOf): string | undefined
  /** What a new list item or map entry starts as. */
  blank?(shape: S, viewOf: ViewOf): Value
  member?(shape: S, key: string): Member | undefined
  /** The shape that this one stands for, given the value. */
  standsFor?(shape: S, value: Value, viewOf: ViewOf): Shape | undefined
  /** `line` when absent. */
  layout?(shape: S, viewOf: ViewOf): Layout
  alignsRight?: boolean
  /** Of an object that is read as one value: the members that mean something to a person by themselves. */
  parts?: string[]
}

/** The view of a kind of field, with what the docs and charts need to know of it. */
export interface KindView<S extends Shape = Shape> extends ValueView<S> {
  noun: string
  example(shape: S, inner: (shape: Shape) => Json): Json
  /** Absent when it is not charted. Choices and amounts are suggested first. */
  chart?: 'values' | 'choice' | 'amount' | 'moment'
}

export const anyShape: Shape = { kind: 'any', nullable: true }
