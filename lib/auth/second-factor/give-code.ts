import type { SecondFactor } from '../../../models/user.ts'
import { invalid, Refusal } from '../../errors.ts'
import type { Accounts } from '../accounts.ts'
import { startSession } from '../sessions.ts'
import { recoveryHashOf, stepOf } from './codes.ts'
import { sessionEnded, type Visit } from './visit.ts'

/** One conditional update both accepts a code and spends it, so only one of two instances can. */
async function spend(
  accounts: Accounts,
  { user }: Visit,
  factor: SecondFactor,
  code: string,
): Promise<boolean> {
  const holder = { _id: user._id, 'secondFactor.id': factor.id }
  const recoveryCode = { 'secondFactor.recoveryCodes': recoveryHashOf(factor.id, code) }
  const recovered = await accounts.users.updateOne({ ...holder, ...recoveryCode }, { $pull: recoveryCode })
  if (recovered.matchedCount > 0) {
    accounts.runtime.log.info({ caller: String(user._id) }, 'Second factor: a recovery code was used')
    return true
  }
  const step = await stepOf(await (await accounts.betterAuth()).decrypt(factor.key), code)
  if (step === undefined) return false
  const { matchedCount } = await accounts.users.updateOne(
    { ...holder, 'secondFactor.lastStep': { $lt: step } },
    { 'secondFactor.lastStep': step },
  )
  return matchedCount > 0
}

/** Answers with the cookie of a new session: whoever else holds the waiting one gains nothing. */
export async function giveCode(accounts: Accounts, visit: Visit, code: string): Promise<Headers> {
  const { user, session, step, isFresh, incoming } = visit
  const factor = user.secondFactor
  if (step !== 'code' || !factor) throw new Refusal('conflict', 'This session needs no code.')
  if (!isFresh) throw new Refusal('unauthenticated', 'This sign-in took too long. Sign in again.')
  await accounts.limiter.attemptCode(factor.id, async () => {
    if (await spend(accounts, visit, factor, code)) return
    accounts.runtime.log.warn({ caller: String(user._id) }, 'Second factor: a code was refused')
    throw invalid([{ path: 'code', message: 'This code is wrong, or has been used' }])
  })
  const { deletedCount } = await accounts.sessions.deleteOne({ _id: session._id })
  if (deletedCount === 0) throw sessionEnded()
  accounts.callers.clear()
  return startSession(accounts, incoming, String(user._id), factor.id)
}
