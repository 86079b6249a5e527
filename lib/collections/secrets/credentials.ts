import { numberOf } from '../../fields/bson/stored.ts'

const CREDENTIAL =
  /(^| )(pass(word|wd|phrase|code)?|pwd?|secret|token|salt|credential|otp|totp|jwt|bcrypt|cvv|cvc|pin|(api|access|private|secret|signing|encryption|auth|session|license|master) ?key|(recovery|backup) code|(reset|verif(y|ication)|activation) (code|key|hash|link)|(login|sms|mfa|two factor) (code|key|seed)|magic link|security answer|connection string)s?( |$)/
/** `passwordChangedAt` and `tokenCount` tell about a credential without being one. */
const ABOUT_ONE =
  / (at|on|date|time|expires?|expiry|expiration|count|type|name|enabled|required|used|limit|length|rate|attempts|policy|symbol|colou?r|title|price|address|level|mark)$|^(has|is|max|total) /
const RUN_TOGETHER = /passw(or)?d|(access|refresh|auth|reset)token|clientsecret/
/** A number can be a PIN, but `promptTokens`, `tokenVersion` and a recipe's `salt` are amounts. */
const NUMERIC_CREDENTIAL = /(pin|otp|code|cv[vc]|passw(or)?d|pwd|token|secret|key)( number| value)?$/
const PASSWORD_HASH =
  /^(\$(2[abxy]?|argon2(id|i|d)|scrypt|pbkdf2[\w-]*|[156y])\$|(pbkdf2|scrypt)[\w-]*[$:]|\$[PHS]\$[\w./]{31}|\{(S?SHA\d*|S?MD5|CRYPT|bcrypt|argon2|pbkdf2|scrypt)\})/
const KEY_OR_TOKEN =
  /^(-----BEGIN [A-Z ]*PRIVATE KEY|eyJ[\w-]+\.eyJ[\w-]+\.|[a-z][\w+]*:\/\/[^\s:/@]+:[^\s/@]+@)/
/** Hexadecimal or padded Base64, perhaps beside its salt. A checksum or an API key looks the same. */
const DIGEST = /(^|[$:.])([\da-f]{32,}|[a-z\d+/]{22,}={1,2})($|[$:.])/i
/** Base64 without padding. A long password looks the same, so it may not replace a digest of another form. */
const UNPADDED_DIGEST = /(^|[$:.])[\w+/-]{43,}($|[$:.])/
const HOLDS_DIGEST = /passw(or)?d|(^| )(pass|pwd?|hash(ed)?|digest|salt)( |$)/

function wordsOf(name: string): string {
  return name
    .replace(/([a-z\d])([A-Z])|([A-Z])(?=[A-Z][a-z]{2})/g, '$1$3 $2')
    .replace(/[^a-z]+/gi, ' ')
    .trim()
    .toLowerCase()
}

export function isCredentialName(name: string): boolean {
  const words = wordsOf(name)
  return (CREDENTIAL.test(words) || RUN_TOGETHER.test(words)) && !ABOUT_ONE.test(words)
}

/** Whether a field looks like a credential, by its name or by what it holds. */
export function isCredential(name: string, values: unknown[], siblings: string[]): boolean {
  const held = values.flat().filter((value) => value !== null)
  const holdsOnly = (test: (value: unknown) => boolean): boolean => held.length > 0 && held.every(test)
  if (holdsOnly((value) => typeof value === 'boolean' || value instanceof Date)) return false
  if (holdsOnly((value) => numberOf(value) !== undefined) && !NUMERIC_CREDENTIAL.test(wordsOf(name)))
    return false
  if (isCredentialName(name) || (name === 'hash' && siblings.includes('salt'))) return true
  // A majority, so that one pasted token does not hide every comment.
  const telling = held.filter(
    (value) => typeof value === 'string' && (PASSWORD_HASH.test(value) || KEY_OR_TOKEN.test(value)),
  )
  return telling.length * 2 > held.length
}

/**
 * `labelled` is a hash that names its algorithm, as bcrypt's does. The others count only at the path
 * of a credential whose name speaks of a password or a hash.
 */
export function hashFormOf(
  value: unknown,
  credentialPath: string,
): 'labelled' | 'bare' | 'unpadded' | undefined {
  if (typeof value !== 'string' || !/^\S{20,4096}$/.test(value)) return undefined
  if (PASSWORD_HASH.test(value)) return 'labelled'
  if (!HOLDS_DIGEST.test(wordsOf(credentialPath))) return undefined
  if (DIGEST.test(value)) return 'bare'
  return UNPADDED_DIGEST.test(value) ? 'unpadded' : undefined
}
