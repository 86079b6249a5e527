import type { Display } from '@/lib/protocol/replies'
import type { Shape } from '@/lib/protocol/shape'
import { isContainer, memberOf, pointerTo, type Value } from '../json'
import { memberIn } from '../kinds'
import type { FormScope } from './form-scope'

/** The labels of the references inside a value, by where each stands now and not where it was stored. */
export function referencesIn(
  shape: Shape,
  value: Value,
  pointer: string,
  links: FormScope['links'],
): Display['references'] {
  if ('to' in shape) {
    const link = links
      .get(JSON.stringify(value) ?? '')
      ?.find(({ collection }) => shape.to.includes(collection))
    return link ? { [pointer]: link } : {}
  }
  if (!isContainer(value) || links.size === 0) return {}
  const inner = Object.keys(value).flatMap((key) => {
    const member = memberIn(shape, value, key)
    return member
      ? Object.entries(referencesIn(member.shape, memberOf(value, key), pointerTo(pointer, key), links))
      : []
  })
  return Object.fromEntries(inner)
}
