import type { ReactNode } from 'react'
import type { Shape } from '@/lib/protocol/shape'
import { viewNameOf, type ViewName } from '../kinds'
import { FreeInput } from './any'
import { ListInput } from './array'
import { BooleanInput } from './boolean'
import { LocalDateTimeInput, MoneyInput, PointInput, TelephoneInput } from './composites'
import { DateInput, DateTimeTextInput, DayInput, TimeInput, TimestampInput } from './date'
import { EnumInput } from './enumeration'
import type { InputProps } from './input-props'
import { MapInput } from './map'
import { ExactNumberInput, NumberInput } from './number'
import { ObjectInput } from './object'
import { ReferenceInput } from './reference'
import { RecursiveInput, UnionInput } from './stand-ins'
import { CodeInput, TextInput } from './text'

/** Kept apart from the cells, so that a table loads no input until a cell is edited. */
const inputs: Record<ViewName, (props: InputProps<never>) => ReactNode> = {
  any: FreeInput,
  array: ListInput,
  binary: CodeInput,
  boolean: BooleanInput,
  date: DateInput,
  decimal: ExactNumberInput,
  enum: EnumInput,
  long: ExactNumberInput,
  map: MapInput,
  number: NumberInput,
  object: ObjectInput,
  objectId: CodeInput,
  recursive: RecursiveInput,
  reference: ReferenceInput,
  text: TextInput,
  union: UnionInput,
  uuid: CodeInput,
  'number timestamp': TimestampInput,
  'object address': ObjectInput,
  'object dateTimeLocal': LocalDateTimeInput,
  'object geoJsonPoint': PointInput,
  'object money': MoneyInput,
  'object telephoneNo': TelephoneInput,
  'text date': DayInput,
  'text date-time': DateTimeTextInput,
  'text jsonotron-utc-date-time': DateTimeTextInput,
  'text jsonotron-web-address': TextInput,
  'text time': TimeInput,
}

export function inputOf(shape: Shape): (props: InputProps) => ReactNode {
  return inputs[viewNameOf(shape)] as (props: InputProps) => ReactNode
}
