import type { Json } from '@/lib/protocol/json'
import type { Display, DocumentLink } from '@/lib/protocol/replies'
import type { ReferenceShape, Shape } from '@/lib/protocol/shape'
import { isContainer, memberOf, pointerTo, type Value } from './json'
import { memberIn } from './kinds'

interface Reference {
  pointer: string
  shape: ReferenceShape
  id: Json
}

export function findReferences(shape: Shape, value: Value, pointer: string): Reference[] {
  if (value === undefined || value === null) return []
  if ('to' in shape) return [{ pointer, shape, id: value }]
  return Object.keys(isContainer(value) ? value : {}).flatMap((key) => {
    const member = memberIn(shape, value, key)
    return member ? findReferences(member.shape, memberOf(value, key), pointerTo(pointer, key)) : []
  })
}

/** The labels of the references inside a value, by where each stands now. `links` go by the JSON of their ids. */
export function referencesIn(
  shape: Shape,
  value: Value,
  pointer: string,
  links: Map<string, DocumentLink[]>,
): Display['references'] {
  const known = findReferences(shape, value, pointer).flatMap((reference) => {
    const link = links
      .get(JSON.stringify(reference.id))
      ?.find(({ collection }) => reference.shape.to.includes(collection))
    return link ? [[reference.pointer, link] as const] : []
  })
  return Object.fromEntries(known)
}
