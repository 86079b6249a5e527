import { continuing } from '@/components/fields/identity'
import { isContainer, objectOf } from '@/components/fields/json'
import { memberIn } from '@/components/fields/kinds'
import type { Member } from '@/components/fields/kinds/view'
import type { Json } from '@/lib/protocol/json'
import type { Shape } from '@/lib/protocol/shape'

/** A copy with only the members that `keeps` wants, at any depth. An undeclared one is given as undefined. */
export function pruned<V extends Json>(
  shape: Shape,
  value: V,
  keeps: (member: Member | undefined) => boolean,
): V {
  if (!isContainer(value)) return value
  const members = Object.entries(value).flatMap(([key, inner]: [string, Json]) => {
    const member = memberIn(shape, value, key)
    return keeps(member) ? [[key, member ? pruned(member.shape, inner, keeps) : inner] as const] : []
  })
  return continuing(value, Array.isArray(value) ? members.map(([, item]) => item) : objectOf(members)) as V
}
