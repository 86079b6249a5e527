import { areAligned, fingerprintOf } from '../../fields/patches/edits.ts'
import type { Member } from '../../fields/kind.ts'
import { ONLY_OPERATIONS } from '../../fields/kinds/object.ts'
import { anyShape } from '../../fields/members.ts'
import { isPlainObject, keysOfAll, objectFrom, own } from '../../fields/objects.ts'
import { concreteFor } from '../../fields/registry.ts'
import { sameValue, type StoredDocument } from '../../fields/bson/stored.ts'
import { memberOf } from '../../fields/walk.ts'
import type { DocumentShape, Shape } from '../../protocol/shape.ts'

export interface Clash {
  path: string
  reason: string
}

/** Which of the fields that an ordinary edit cannot touch may be put back too. */
export interface Reach {
  secret: boolean
  hidden: boolean
  undeclared: boolean
  fixed: boolean
  managed: boolean
}

interface Values {
  current: unknown
  from: unknown
  to: unknown
}

export const wholly: Reach = { secret: true, hidden: true, undeclared: true, fixed: true, managed: true }

export const CHANGED_SINCE = 'was changed again later'
export const DELETED_SINCE = 'has been deleted since'
export const EXISTS_AGAIN = 'exists again'

function idOf(item: unknown): string | undefined {
  const id = own(item, '_id')
  return id === undefined ? undefined : fingerprintOf(id)
}

/** Takes `current` from `from` to `to` wherever it still holds `from`. What has changed since is kept, and reported. */
export function revert(
  values: Record<keyof Values, StoredDocument>,
  root: DocumentShape,
  reach: Reach,
): { intended: StoredDocument; clashes: Clash[] } {
  const clashes: Clash[] = []

  /** `named` is the path as far as the caller may know it. */
  function value({ current, from, to }: Values, shape: Shape, named: string[], isNamed: boolean): unknown {
    if (sameValue(from, to) || sameValue(current, to)) return current
    const isIntact = sameValue(current, from)
    const inner = (key: string, member: Member | 'withheld' | undefined): unknown =>
      memberValue(
        { current: own(current, key), from: own(from, key), to: own(to, key) },
        member,
        isNamed && member !== 'withheld' ? [...named, key] : named,
        isNamed,
      )
    const kindOf = (one: unknown): unknown => isPlainObject(one) && concreteFor(one, shape)?.shape
    const isSameObject = (one: unknown): boolean =>
      kindOf(one) === kindOf(current) || (one === undefined && !isIntact)
    if (isPlainObject(current) && isSameObject(from) && isSameObject(to)) {
      return objectFrom(keysOfAll(...[current, from, to].filter(isPlainObject)), (key) =>
        inner(key, memberOf(current, shape, key)),
      )
    }
    if (areAligned(current, from) && areAligned(from, to) && (!isIntact || current.every(isPlainObject))) {
      return current.map((_, index) => inner(String(index), memberOf(current, shape, String(index))))
    }
    if (!isIntact) {
      clashes.push({ path: named.join('.'), reason: CHANGED_SINCE })
      return current
    }
    if (!Array.isArray(current) || !Array.isArray(to)) return to
    // An item that is still there keeps what the caller may not change in it.
    const twins = new Map(current.map((item) => [idOf(item), item] as const).reverse())
    twins.delete(undefined)
    return to.map((item, index) => {
      const twin = twins.get(idOf(item))
      return twin
        ? memberValue(
            { current: twin, from: twin, to: item },
            memberOf(to, shape, String(index)),
            [...named, String(index)],
            isNamed,
          )
        : item
    })
  }

  function memberValue(
    values: Values,
    member: Member | 'withheld' | undefined,
    named: string[],
    isNamed: boolean,
  ): unknown {
    const { current, from, to } = values
    if (typeof member !== 'object') {
      return reach[member ? 'hidden' : 'undeclared']
        ? value(values, anyShape, named, isNamed && !member)
        : current
    }
    const { readOnly, secret, name } = member.field ?? {}
    if ((readOnly === 'system' && name !== '_id') || readOnly === 'calculated' || (secret && !reach.secret))
      return current
    if (!readOnly || readOnly === 'system' || reach[readOnly])
      return value(values, member.shape, named, isNamed && !secret)
    if (!sameValue(from, to) && !sameValue(current, to))
      clashes.push({
        path: named.join('.'),
        reason: readOnly === 'fixed' ? 'cannot be edited' : ONLY_OPERATIONS,
      })
    return current
  }

  return { intended: value(values, root, [], true) as StoredDocument, clashes }
}
