import type { ReferrerChoice } from '@/lib/protocol/deletion'

/** What a person has chosen for the documents that refer to those being deleted. */
export interface Choice {
  option: NonNullable<ReferrerChoice['referrers']> | 'move'
  moveTo?: string
}

export const KEEP: Choice = { option: 'keep' }

/** Undefined while a move has no destination. */
export function requestFor({ option, moveTo }: Choice): ReferrerChoice | undefined {
  if (option !== 'move') return { referrers: option }
  return moveTo === undefined ? undefined : { moveTo }
}
