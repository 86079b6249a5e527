import { unescape } from 'node:querystring'
import type { SMTPTransportOptions } from 'nodemailer/lib/smtp-transport'
import { messageOf } from '../../errors.ts'
import { isLoopback } from '../requests/address.ts'
import type { MailOptions } from './options.ts'

const SILENCE_MS = 15_000

export interface Message {
  subject: string
  /** There is no HTML part, so nobody's text can become markup. */
  text: string
}

/** The URL's own query overrides these. */
export function transportOptions(url: string): SMTPTransportOptions {
  const { password, hostname } = new URL(url)
  return {
    url,
    // Whoever is in between could otherwise strip STARTTLS, and read the password.
    requireTLS: password !== '' && !isLoopback(hostname.replace(/^\[|\]$/g, '')),
    dnsTimeout: SILENCE_MS,
    connectionTimeout: SILENCE_MS,
    greetingTimeout: SILENCE_MS,
    socketTimeout: SILENCE_MS,
    socketCloseTimeout: 0,
  }
}

/** A server's refusal may repeat what it was sent. */
function withoutPassword(url: string, error: unknown): Error {
  const { username, password } = new URL(url)
  const [user, plain] = [unescape(username), unescape(password)]
  const encoded = [`\0${user}\0${plain}`, plain].map((text) => Buffer.from(text).toString('base64'))
  const forms = password ? [...encoded, password, plain] : []
  return new Error(forms.reduce((text, form) => text.replaceAll(form, '***'), messageOf(error)))
}

/** Each message has a connection of its own, so none is left open to hold the process. */
export async function sendMail(
  { url, from }: MailOptions,
  address: string,
  message: Message,
  signal: AbortSignal,
): Promise<void> {
  const { createTransport } = await import('nodemailer')
  const headers = { 'auto-submitted': 'auto-generated' }
  await createTransport(transportOptions(url))
    .sendMail({ from, to: { name: '', address }, ...message, headers, signal })
    .catch((error: unknown) => Promise.reject(withoutPassword(url, error)))
}

/** Connects and signs in, and sends nothing. */
export async function verifyMailServer({ url }: MailOptions): Promise<void> {
  const { createTransport } = await import('nodemailer')
  await createTransport(transportOptions(url))
    .verify()
    .catch((error: unknown) => Promise.reject(withoutPassword(url, error)))
}
