import type { RequestRecord } from '../../../models/request.ts'
import type { Accounts } from '../accounts.ts'
import { QUOTA_MINUTES } from './mailer.ts'
import type { Message } from './smtp.ts'

/** Line breaks and marks of direction could make a name pass for our own words. */
function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]+/gu, ' ').trim()
}

function quoted(note: string): string[] {
  return note.split(/\r?\n/).map((line) => `> ${line}`)
}

/** A paragraph is one line, or a list of them. */
function message(subject: string, ...paragraphs: (string | string[] | false | undefined)[]): Message {
  const texts = paragraphs.flatMap((lines) => (lines ? [lines].flat().map(oneLine).join('\n') : []))
  return { subject: oneLine(subject), text: `${texts.join('\n\n')}\n` }
}

/** Never from a request, whose `Host` is its sender's own word. */
export function publicAddress({ options, runtime }: Accounts, path: string): string {
  return `${options.publicUrl ?? ''}${runtime.basePath}${path}`
}

export function invitationMessage(accounts: Accounts, url: string, lifetime: string): Message {
  const { title } = accounts.runtime
  const { oidc } = accounts.options
  return message(
    `You are invited to ${title}`,
    [`An admin has made you an account at ${title}. Choose your password here:`, url],
    `The link works once, within ${lifetime}.`,
    oidc && [`Or continue with ${oidc.label}, and need no password:`, publicAddress(accounts, '/login')],
  )
}

export function adminResetMessage({ runtime: { title } }: Accounts, url: string, lifetime: string): Message {
  return message(
    `Choose a new password for ${title}`,
    [`An admin has reset your password for ${title}. Choose a new one here:`, url],
    `The link works once, within ${lifetime}.`,
  )
}

export function ownResetMessage({ runtime: { title } }: Accounts, url: string, lifetime: string): Message {
  return message(
    `Reset your password for ${title}`,
    [`Someone has asked to reset your password for ${title}. Choose a new one here:`, url],
    `The link works once, within ${lifetime}. If it was not you who asked, do nothing: your password stays as it is.`,
  )
}

export interface RequestNotice {
  request: RequestRecord
  /** The document's, as the recipient may read it. */
  label?: string
  /** It uses up the recipient's quota. */
  isLast: boolean
}

/** A batch's title is left out, since it may repeat a value. */
function subjectOf({ runtime }: Accounts, { request, label }: RequestNotice): string {
  const { collection, batch, total } = request
  const title = runtime.collections.get(collection)?.title ?? collection
  if (batch) return `${title}: ${total.toLocaleString('en')} ${total === 1 ? 'change' : 'changes'}`
  return label ? `${title}: ${label}` : title
}

function ending(accounts: Accounts, { request, isLast }: RequestNotice, lead: string): (string[] | false)[] {
  return [
    [lead, publicAddress(accounts, `/requests/${request._id.toHexString()}`)],
    isLast && [
      `For up to ${QUOTA_MINUTES} minutes you get no more mail of this kind. All requests are listed here:`,
      publicAddress(accounts, '/requests'),
    ],
  ]
}

export function requestMessage(accounts: Accounts, notice: RequestNotice): Message {
  const { asker, note } = notice.request
  return message(
    `${asker.name} asks for approval in ${accounts.runtime.title}`,
    [`A change by ${asker.name} waits for approval.`, subjectOf(accounts, notice)],
    note && quoted(note),
    ...ending(accounts, notice, 'See what it would change, and decide:'),
  )
}

export function outcomeMessage(accounts: Accounts, notice: RequestNotice): Message {
  const { state, decision, reason } = notice.request
  const outcome = state === 'stale' ? 'has gone stale' : state === 'applied' ? 'was approved' : 'was rejected'
  return message(
    `Your request in ${accounts.runtime.title} ${outcome}`,
    [`Your request ${outcome}${decision ? ` by ${decision.by.name}` : ''}.`, subjectOf(accounts, notice)],
    reason,
    decision?.note && quoted(decision.note),
    ...ending(accounts, notice, 'See the request:'),
  )
}
