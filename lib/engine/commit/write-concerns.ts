import type { WriteConcernSettings } from 'mongodb'
import type { Store } from '../store.ts'

export const DURABLE = { w: 'majority', journal: true } as const
export const HASTY = { w: 1, journal: false } as const

/** For a step that no crash may lose once the next is made. One journal keeps that order. Between servers, only waiting does. */
export function aheadOfNextStep({ hasOneJournal }: Store): { writeConcern: WriteConcernSettings } {
  return { writeConcern: hasOneJournal ? HASTY : DURABLE }
}
