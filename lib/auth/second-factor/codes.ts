import { randomBytes } from 'node:crypto'
import { base32 } from '@better-auth/utils/base32'
import { createOTP } from '@better-auth/utils/otp'
import type { AuthenticatorKey } from '../../protocol/accounts.ts'
import { digestOf, isSameSecret } from '../tokens.ts'

const stepMs = 30_000
const recoveryCodeCount = 10

/** In hex. RFC 4226 recommends 160 bits. */
export function newKey(): string {
  return randomBytes(20).toString('hex')
}

export function keyForApp(key: string, issuer: string, email: string): AuthenticatorKey {
  const bytes = Buffer.from(key, 'hex')
  // Apps show a "+" as it is, and not as a space.
  return { key: base32.encode(bytes), uri: createOTP(bytes).url(issuer, email).replaceAll('+', '%20') }
}

/** People copy a code with the spaces and dashes that group it. */
function withoutGrouping(code: string): string {
  return code.replace(/[\s-]/g, '').toLowerCase()
}

/** The time step that this is the code of. A phone's clock may be one step off. */
export async function stepOf(key: string, code: string): Promise<number | undefined> {
  const { hotp } = createOTP(Buffer.from(key, 'hex'))
  const now = Math.floor(Date.now() / stepMs)
  const steps = [now + 1, now, now - 1]
  const codes = await Promise.all(steps.map(hotp))
  return steps[codes.findIndex((expected) => isSameSecret(withoutGrouping(code), expected))]
}

/** Each has 80 bits, which is too many to find by trying hashes. */
export function newRecoveryCodes(): string[] {
  const newCode = (): string => base32.encode(randomBytes(10)).toLowerCase()
  return Array.from({ length: recoveryCodeCount }, () => newCode().replace(/.{4}(?!$)/g, '$&-'))
}

/** Base32 has no 0 and no 1, so those are misread letters. */
export function recoveryHashOf(factorId: string, code: string): string {
  return digestOf(`${factorId} ${withoutGrouping(code).replaceAll('0', 'o').replaceAll('1', 'l')}`)
}
