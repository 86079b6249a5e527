import type { SecondFactor } from '../../../models/user.ts'
import { invalid, Refusal } from '../../errors.ts'
import type { AuthenticatorKey } from '../../protocol/accounts.ts'
import type { Accounts } from '../accounts.ts'
import { endSessions } from '../sessions.ts'
import { randomToken } from '../tokens.ts'
import { keyForApp, newKey, newRecoveryCodes, recoveryHashOf, stepOf } from './codes.ts'
import { requiresFactor, unfinishedSignIn } from './rule.ts'
import { confirmPerson, type Visit } from './visit.ts'

const alreadyOn = (): Refusal => new Refusal('conflict', 'You already have a second factor.')
const notOn = (): Refusal => new Refusal('conflict', 'You have no second factor.')

function refuseIfOn({ user, step }: Visit): void {
  if (step === 'code') throw unfinishedSignIn(step)
  if (user.secondFactor) throw alreadyOn()
}

function provenFactorOf({ user, step }: Visit): SecondFactor {
  if (step) throw unfinishedSignIn(step)
  if (!user.secondFactor) throw notOn()
  return user.secondFactor
}

/** The key waits in the session until a code shows that an app has it. Asking again gives the same one. */
export async function offerKey(
  accounts: Accounts,
  visit: Visit,
  password?: string,
): Promise<AuthenticatorKey> {
  const { user, session, step, isFresh } = visit
  refuseIfOn(visit)
  // Someone who is sent here by signing in has just given their password.
  if (!(step === 'enrol' && isFresh)) await confirmPerson(accounts, visit, password)
  const { encrypt, decrypt } = await accounts.betterAuth()
  const offeredKey = session.offeredKey ?? (await encrypt(newKey()))
  if (!session.offeredKey) {
    await accounts.sessions.updateOne({ _id: session._id }, { offeredKey, factorId: randomToken(12) })
  }
  return keyForApp(await decrypt(offeredKey), accounts.runtime.title, user.email)
}

/** Answers with the recovery codes. */
export async function turnOn(accounts: Accounts, visit: Visit, code: string): Promise<string[]> {
  refuseIfOn(visit)
  const { _id: sessionId, offeredKey: key, factorId: id } = visit.session
  if (!key || !id) throw new Refusal('conflict', 'Ask for a key first.')
  const lastStep = await stepOf(await (await accounts.betterAuth()).decrypt(key), code)
  if (lastStep === undefined) {
    throw invalid([{ path: 'code', message: 'This code is wrong. Check the key, and your device’s clock' }])
  }
  const codes = newRecoveryCodes()
  const recoveryCodes = codes.map((one) => recoveryHashOf(id, one))
  const { matchedCount } = await accounts.users.updateOne(
    { _id: visit.user._id, secondFactor: { $exists: false } },
    { secondFactor: { id, key, lastStep, recoveryCodes } },
  )
  if (matchedCount === 0) throw alreadyOn()
  await accounts.sessions.updateOne({ _id: sessionId }, { $unset: { offeredKey: true } })
  await endSessions(accounts, String(visit.user._id), { except: String(sessionId) })
  return codes
}

export async function renewRecoveryCodes(
  accounts: Accounts,
  visit: Visit,
  password?: string,
): Promise<string[]> {
  const { id } = provenFactorOf(visit)
  await confirmPerson(accounts, visit, password)
  const codes = newRecoveryCodes()
  const { matchedCount } = await accounts.users.updateOne(
    { _id: visit.user._id, 'secondFactor.id': id },
    { 'secondFactor.recoveryCodes': codes.map((one) => recoveryHashOf(id, one)) },
  )
  if (matchedCount === 0) throw notOn()
  return codes
}

export async function turnOff(accounts: Accounts, visit: Visit, password?: string): Promise<void> {
  provenFactorOf(visit)
  if (requiresFactor(accounts.options, visit.user.roles)) {
    throw new Refusal(
      'forbidden',
      'Your role requires a second factor. To change devices, ask an admin to reset it.',
    )
  }
  await confirmPerson(accounts, visit, password)
  await clearFactor(accounts, String(visit.user._id), { except: String(visit.session._id) })
}

/** The sessions end first, since one that waits for a code would need none afterwards. */
export async function clearFactor(
  accounts: Accounts,
  userId: string,
  keep?: { except: string },
): Promise<void> {
  await endSessions(accounts, userId, keep)
  await accounts.users.updateOne({ _id: userId }, { $unset: { secondFactor: true } })
  accounts.callers.clear()
}
