import type { ComponentType, ReactNode } from 'react'
import type { ControlProps } from '@/components/ui/field'
import type { Field, ObjectShape, Shape } from '@/lib/protocol/shape'
import type { Value } from '../json'

/** A small object as one row of a table. */
export interface Row {
  fields: Field[]
  /** The grid's columns. Absent where there is no room, so that the cells are stacked under their labels. */
  tracks?: string
}

export interface InputProps<S extends Shape = Shape> {
  shape: S
  /** Missing, null, or a value that fits the shape or was typed into this input. */
  value: Value
  onChange(value: Value): void
  label: string
  /** Where the value stands in the form, as a JSON pointer. */
  pointer: string
  /** For the element that takes the value. */
  control: Partial<ControlProps> & { 'aria-label'?: string; autoFocus?: boolean; placeholder?: string }
  /** Only groups are asked to be read-only. Any other value is then shown as its cell. */
  readOnly?: boolean
  /** The input sits in a frame already, and draws none. */
  flush?: boolean
  row?: Row
  parts: Parts
  /** Draws an object's fields in a way of its own. */
  arrange?(props: ObjectInputProps): ReactNode
}

export interface ObjectInputProps extends InputProps<ObjectShape> {
  /** A field that `first` stands for. */
  omit?: string
  first?: ReactNode
}

/** All that an input of one line needs. */
export type LineProps = Pick<InputProps, 'value' | 'onChange' | 'control'>

/** One field, list item or map entry. */
export interface MemberProps {
  name: string
  label: string
  shape: Shape
  field?: Field
  value: Value
  /** What the database holds there. */
  stored: Value
  parentPointer: string
  /** The object that would hold it is missing, so its default does not apply. */
  isOrphan?: boolean
  onChange(name: string, value: Value): void
  readOnly?: boolean
  /** Its container draws the label and the frame. */
  bare?: boolean
  /** How it is laid out, if it is an item of a table. */
  row?: Row
  /** The row that it is a cell of. */
  cellOf?: Row
  /** Stands in place of the menu. */
  actions?: ReactNode
}

/** What an input needs to show the values inside its own, handed to it so that no module imports itself. */
export interface Parts {
  Control: ComponentType<Omit<InputProps, 'parts'>>
  Member: ComponentType<MemberProps>
}
