import type { ReactNode } from 'react'
import { isLocked } from '@/components/fields/inputs/containers/object'
import { useStored } from '@/components/fields/inputs/form-scope'
import { useStableCallback } from '@/components/fields/inputs/hooks'
import type { InputProps } from '@/components/fields/inputs/input-props'
import { isObject, memberOf, pathOfPointer, type Value } from '@/components/fields/json'
import { withValueAt, type Place } from './places'

/** One field at any depth, apart from the object that holds it. */
export function PlacedField({ place, form }: { place: Place; form: InputProps }): ReactNode {
  const { field, holder, pointer } = place
  const stored = useStored(form.value)
  const change = useStableCallback((_name: string, value: Value) =>
    form.onChange(withValueAt(form.value, stored, pathOfPointer(pointer), value)),
  )
  return (
    <form.parts.Member
      name={field.name}
      label={field.label}
      shape={field.shape}
      field={field}
      value={memberOf(holder.value, field.name)}
      stored={memberOf(holder.stored, field.name)}
      isOrphan={!isObject(holder.value)}
      parentPointer={holder.pointer}
      onChange={change}
      readOnly={holder.readOnly || isLocked(field, holder.stored)}
    />
  )
}
