import { Refusal } from '../../errors.ts'
import type { SecondStep } from '../../protocol/accounts.ts'
import type { AuthConfig } from '../options.ts'

export function requiresFactor({ twoFactor }: AuthConfig, roles: readonly string[]): boolean {
  return roles.some((role) => twoFactor?.requiredFor.includes(role))
}

/** It is judged whenever a session is used, so it covers every way in, and a rule or a role that came later. */
export function secondStepOf(
  options: AuthConfig,
  user: { roles: readonly string[]; factorId?: string },
  provenFactorId?: string | null,
): SecondStep | undefined {
  if (user.factorId) return user.factorId === provenFactorId ? undefined : 'code'
  return requiresFactor(options, user.roles) ? 'enrol' : undefined
}

const reasons: Record<SecondStep, string> = {
  code: 'Give the code of your second factor to finish signing in.',
  enrol: 'Your role requires a second factor. Sign in to the console to set one up.',
}

export function unfinishedSignIn(step: SecondStep): Refusal {
  return new Refusal('unauthenticated', reasons[step])
}
