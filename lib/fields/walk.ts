import type { Field, Shape } from '../protocol/shape.ts'
import type { Member } from './kind.ts'
import { conceals } from './members.ts'
import { isContainer, objectFrom, own } from './objects.ts'
import { concreteFor } from './registry.ts'

/** What lies under `key` in a stored value. Undefined for a key that the type does not declare. */
export function memberOf(value: unknown, shape: Shape, key: string): Member | 'withheld' | undefined {
  const concrete = concreteFor(value, shape)
  const member = concrete?.kind.member?.(concrete.shape, key)
  return typeof member === 'object' && member.key !== key ? undefined : member
}

export function isConcealed(member: Member | 'withheld' | undefined): boolean {
  return member === 'withheld' || member?.field?.secret === true
}

export interface Visit {
  value: unknown
  shape: Shape
  path: string[]
  field?: Field
}

/** Visits a stored value and every declared value inside it. `visit` returns false to stay outside one. */
export function walk(at: Visit, visit: (at: Visit) => boolean | void): void {
  const { value, shape, path } = at
  if (visit(at) === false || !isContainer(value)) return
  for (const key of Object.keys(value)) {
    const member = memberOf(value, shape, key)
    if (typeof member !== 'object') continue
    walk({ value: own(value, key), shape: member.shape, path: [...path, key], field: member.field }, visit)
  }
}

/** A stored value without what its shape keeps secret or withholds. Each dropped value goes to `onDrop`. */
export function withoutConcealed(value: unknown, shape: Shape, onDrop?: (value: unknown) => void): unknown {
  if (!isContainer(value) || !conceals(shape)) return value
  const inner = (key: string): unknown => {
    const member = memberOf(value, shape, key)
    if (isConcealed(member) || !concreteFor(value, shape)) return void onDrop?.(own(value, key))
    return typeof member === 'object'
      ? withoutConcealed(own(value, key), member.shape, onDrop)
      : own(value, key)
  }
  return Array.isArray(value)
    ? value.map((_, index) => inner(String(index)))
    : objectFrom(Object.keys(value), inner)
}
