import { isAdmin } from '../../access/role.ts'
import type { Call } from '../call.ts'

/** The most documents that a change may write without approval. It is 0 for a write that always waits. */
export type Allowance = number

/** Adds up the writes of a dry run, to tell whether their change would wait for approval. */
export class Review {
  /** Fieldbook runs it unasked, so it calls no operation that is not known to be harmless. */
  readonly isRehearsal: boolean
  private documents = 0
  private allowance = Infinity

  constructor(isRehearsal = false) {
    this.isRehearsal = isRehearsal
  }

  /** Undefined for a caller none of whose writes ever wait. */
  static for({ runtime, caller }: Call): Review | undefined {
    const hasRules = caller.roles.some((name) => runtime.roles.get(name)?.needsApproval)
    // An admin has no other role.
    return hasRules && !isAdmin(caller) ? new Review() : undefined
  }

  get mustWait(): boolean {
    return this.documents > this.allowance
  }

  add(documents: number, allowance: Allowance): void {
    this.documents += documents
    this.allowance = Math.min(this.allowance, allowance)
  }
}

/** What the reply to a dry run says of it. */
export function approvalForecast({ review }: { review?: Review }): { _needsApproval?: true } {
  return review?.mustWait ? { _needsApproval: true } : {}
}
