import { z } from 'zod'

/** A password with a bare `/`, `?` or `#` would end the host early, and a part of it would be taken for one. */
function isSmtpUrl(text: string): boolean {
  if (!URL.canParse(text)) return false
  const { protocol, hostname, pathname, search, hash } = new URL(text)
  return /^smtps?:$/.test(protocol) && hostname !== '' && pathname.length < 2 && !/[@#]/.test(search + hash)
}

const isSender = (text: string): boolean =>
  /^(?:[^<>\p{Cc}]*<[^\s<>@,]+@[^\s<>@,]+>|[^\s<>@,]+@[^\s<>@,]+)$/u.test(text)

/** The config's `mail` key. No message repeats the URL, which may hold a password. */
export const mailOptions = z.strictObject({
  url: z
    .string()
    .refine(isSmtpUrl, 'must be an smtp:// or smtps:// URL, with any / ? # in its password percent-encoded'),
  from: z.string().refine(isSender, 'must be an address, such as "Shop admin <admin@example.com>"'),
})

export type MailOptions = z.infer<typeof mailOptions>
