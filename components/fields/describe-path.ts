import type { Shape } from '@/lib/protocol/shape'
import { memberOf, type Value } from './json'
import { memberIn } from './kinds'
import type { Member } from './kinds/view'

/** Without the value there is no telling a union's branch, so any that declares the key will do. */
function anyMemberIn(shape: Shape, value: Value, key: string): Member | undefined {
  const branches = 'branches' in shape ? shape.branches : []
  return (
    memberIn(shape, value, key) ??
    branches.map((branch) => anyMemberIn(branch.shape, undefined, key)).find(Boolean)
  )
}

/** A path in the words of the form, such as "Lines › 2 › Quantity", and the shape at its end. */
export function describePath(
  root: Shape | undefined,
  path: string[],
  document?: Value,
): { label: string; shape?: Shape } {
  let shape = root
  let value = document
  const labels = path.map((key) => {
    const member = shape && anyMemberIn(shape, value, key)
    const isPosition =
      /^\d+$/.test(key) && (Array.isArray(value) || (shape !== undefined && 'items' in shape))
    shape = member?.shape
    value = memberOf(value, key)
    return member?.field?.label ?? (isPosition ? String(Number(key) + 1) : key)
  })
  return { label: labels.join(' › '), shape }
}
