import type { Session } from '../../../models/session.ts'
import type { User } from '../../../models/user.ts'
import { invalid, Refusal } from '../../errors.ts'
import type { SecondStep } from '../../protocol/accounts.ts'
import type { Accounts } from '../accounts.ts'
import type { IncomingRequest } from '../requests/address.ts'
import { sessionOf } from '../sessions.ts'
import { passwordHashOf, requirePassword } from '../users/passwords.ts'
import { secondStepOf } from './rule.ts'

const freshMs = 15 * 60_000

/** A session that may still lack its second step, as the database has it now. */
export interface Visit {
  incoming: IncomingRequest
  user: User
  session: Session
  step?: SecondStep
  /** The sign-in is recent enough to show who is at the keyboard. */
  isFresh: boolean
}

export async function findVisit(accounts: Accounts, incoming: IncomingRequest): Promise<Visit | undefined> {
  const identity = await sessionOf(accounts, incoming.request)
  if (!identity) return undefined
  const [user, session] = await Promise.all([
    accounts.users.findOne({ _id: identity.caller.id, disabled: { $ne: true } }).lean(),
    accounts.sessions.findOne({ _id: identity.sessionId, expiresAt: { $gt: new Date() } }).lean(),
  ])
  if (!user || !session) return undefined
  const { roles, secondFactor } = user
  const step = secondStepOf(accounts.options, { roles, factorId: secondFactor?.id }, session.factorId)
  return { incoming, user, session, step, isFresh: Date.now() - session.createdAt.getTime() < freshMs }
}

export function sessionEnded(): Refusal {
  return new Refusal('unauthenticated', 'Your session has ended. Sign in again.')
}

/** So that a borrowed session cannot change the factor. Someone who has no password must have just signed in. */
export async function confirmPerson(accounts: Accounts, visit: Visit, password?: string): Promise<void> {
  const { user, incoming, isFresh } = visit
  const id = String(user._id)
  if (await passwordHashOf(accounts, id)) {
    if (!password) throw invalid([{ path: 'password', message: 'Enter your password' }])
    return requirePassword(accounts, incoming, { id, email: user.email }, { path: 'password', password })
  }
  if (isFresh) return
  throw new Refusal('forbidden', 'To show that it is you, sign out, sign in again, and then do this at once.')
}
