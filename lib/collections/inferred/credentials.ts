const CREDENTIAL =
  /(^| )(pass(word|wd|phrase|code)?|pwd?|secret|token|salt|credential|otp|totp|jwt|bcrypt|cvv|cvc|pin|(api|access|private|secret|signing|encryption|auth|session|license) ?key|(recovery|backup|reset|verification) code|connection string)s?( |$)/
/** `passwordChangedAt` and `tokenCount` tell about a credential without being one. */
const ABOUT_ONE =
  / (at|on|date|time|expires|expiry|expiration|count|type|name|enabled|required|used|limit|length|rate)$|^(has|is|max|total) /
const RUN_TOGETHER = /passw(or)?d|(access|refresh|auth|reset)token|clientsecret/
const CREDENTIAL_TEXT =
  /^(\$(2[abxy]?|argon2(id|i|d)|scrypt|pbkdf2[\w-]*|[156y])\$|(pbkdf2|scrypt)[\w-]*[$:]|-----BEGIN [A-Z ]*PRIVATE KEY|eyJ[\w-]+\.eyJ[\w-]+\.|[a-z][\w+]*:\/\/[^\s:/@]+:[^\s/@]+@)/

export function isCredentialName(name: string): boolean {
  const words = name
    .replace(/([a-z\d])([A-Z])|([A-Z])(?=[A-Z][a-z]{2})/g, '$1$3 $2')
    .replace(/[^a-z]+/gi, ' ')
    .trim()
    .toLowerCase()
  return (CREDENTIAL.test(words) || RUN_TOGETHER.test(words)) && !ABOUT_ONE.test(words)
}

/** Whether a field looks like a credential, by its name or by what it holds. */
export function isCredential(name: string, values: unknown[], siblings: string[]): boolean {
  const held = values.flat().filter((value) => value !== null)
  if (held.length > 0 && held.every((value) => typeof value === 'boolean' || value instanceof Date)) {
    return false
  }
  if (isCredentialName(name) || (name === 'hash' && siblings.includes('salt'))) return true
  // A majority, so that one pasted token does not hide every comment.
  const telling = held.filter((value) => typeof value === 'string' && CREDENTIAL_TEXT.test(value))
  return telling.length * 2 > held.length
}
