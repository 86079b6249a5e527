import { identityOf, withMember } from '@/components/fields/identity'
import { isLocked, isShown } from '@/components/fields/inputs/containers/object'
import type { FormScope } from '@/components/fields/inputs/form-scope'
import { isContainer, isObject, memberOf, pointerTo, type Value } from '@/components/fields/json'
import { viewOf } from '@/components/fields/kinds'
import type { Field, ObjectShape } from '@/lib/protocol/shape'

/** An object of the form, whose fields may stand in different sections. */
export interface Holder {
  shape: ObjectShape
  value: Value
  stored: Value
  pointer: string
  readOnly?: boolean
}

export interface Place {
  field: Field
  holder: Holder
  pointer: string
}

/** Finds the fields of a draft by their paths, and keeps count of those that have a place. */
export class Places {
  /** Pointers. An object is among them too once all of its fields are. */
  readonly taken = new Set<string>()
  private readonly root: Holder
  private readonly stored: FormScope['stored']

  constructor(root: Omit<Holder, 'stored'>, stored: FormScope['stored']) {
    this.stored = stored
    this.root = { ...root, stored: this.storedOf(root.value) }
  }

  /** Undefined where the form does not show the field, or shows it elsewhere. */
  take(path: string): Place | undefined {
    const place = this.find(this.root, path.split('.'))
    if (!place || this.taken.has(place.pointer)) return undefined
    this.taken.add(place.pointer)
    return place
  }

  /** Whether anything is left to show in the object of a place, or in the whole form. Call it after every `take`. */
  hasRest(place?: Place): boolean {
    const holder = place ? this.inside(place) : this.root
    if (!holder) return true
    const { shape, value } = holder
    const left = shape.fields.filter((field) => {
      const inner = this.placeOf(holder, field)
      if (!inner || this.taken.has(inner.pointer)) return false
      const isSplit = [...this.taken].some((pointer) => pointer.startsWith(`${inner.pointer}/`))
      if (!isSplit || this.hasRest(inner)) return true
      this.taken.add(inner.pointer)
      return false
    })
    const keys = isObject(value) ? Object.keys(value) : []
    const hasUndeclared = keys.some((key) => !shape.fields.some(({ name }) => name === key))
    return left.length > 0 || hasUndeclared || Boolean(shape.open) || shape.fields.length === 0
  }

  private find(holder: Holder, [name, ...rest]: string[]): Place | undefined {
    const field = holder.shape.fields.find((each) => each.name === name)
    const place = field && this.placeOf(holder, field)
    const inner = place && rest.length > 0 && this.inside(place)
    return inner ? this.find(inner, rest) : place
  }

  private placeOf(holder: Holder, field: Field): Place | undefined {
    const shows = isShown(field, holder.value, holder.stored, holder.readOnly)
    return shows ? { field, holder, pointer: pointerTo(holder.pointer, field.name) } : undefined
  }

  /** Undefined for what cannot be split: a value with one input, such as money, or one of the wrong type. */
  private inside({ field, holder, pointer }: Place): Holder | undefined {
    const { shape, name, secret } = field
    const value = memberOf(holder.value, name)
    if (shape.kind !== 'object' || viewOf(shape).input !== 'ObjectInput' || secret) return undefined
    if (!isObject(value ?? {})) return undefined
    const readOnly = holder.readOnly || isLocked(field, holder.stored)
    return { shape, value, stored: this.storedOf(value), pointer, readOnly }
  }

  private storedOf(value: Value): Value {
    return isContainer(value) ? this.stored.get(identityOf(value)) : undefined
  }
}

/** A copy with one value set. An object that was made for a value goes again with it, so that undoing is no change. */
export function withValueAt(
  object: Value,
  stored: Value,
  [key = '', ...rest]: string[],
  value: Value,
): Value {
  const members = isObject(object) ? object : {}
  if (rest.length === 0) return withMember(members, key, value)
  const before = memberOf(stored, key)
  const inner = withValueAt(memberOf(members, key), before, rest, value)
  const wasEmptied = !isContainer(before) && Object.keys(inner ?? {}).length === 0
  return withMember(members, key, wasEmptied ? before : inner)
}
