import { Refusal, type RefusalCode } from '../../../errors.ts'
import type { DeleteEffect } from '../../../protocol/deletion.ts'
import type { Call } from '../../call.ts'

/** A delete that its referrers stand in the way of. */
export class Blocked extends Refusal {
  readonly effects: DeleteEffect[]

  constructor(code: RefusalCode, message: string, effects: DeleteEffect[]) {
    super(code, message)
    this.effects = effects
  }
}

export function addEffect(effects: DeleteEffect[], added: DeleteEffect): void {
  const same = effects.find(
    ({ collection, path, action }) =>
      collection === added.collection && path === added.path && action === added.action,
  )
  if (same) same.count += added.count
  else if (added.count > 0) effects.push({ ...added })
}

export function restrictedBy({ runtime }: Call, effects: DeleteEffect[]): string | undefined {
  const blockers = effects
    .filter(({ action }) => action === 'restrict')
    .map(({ collection, path, count }) => {
      const { title, pluralTitle } = runtime.collections.get(collection) ?? {}
      return `${count.toLocaleString('en')} ${count === 1 ? title : pluralTitle} (${path})`
    })
  if (blockers.length === 0) return undefined
  const hasCascade = effects.some(({ action }) => action === 'cascade')
  const subject = hasCascade ? 'it, or to what would be deleted with it' : 'it'
  return `It cannot be deleted while these refer to ${subject}: ${blockers.join(', ')}.`
}
