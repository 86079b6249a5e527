import { ObjectId } from 'mongodb'
import { requestsOf, type RequestRecord } from '../../../models/request.ts'
import type { User } from '../../../models/user.ts'
import { grantsOf } from '../../access/view.ts'
import { describeRequest, findRequest } from '../../engine/approval/read.ts'
import { asCaller } from '../../engine/as-caller.ts'
import type { Call } from '../../engine/call.ts'
import { unlessRefused } from '../../engine/permit.ts'
import type { ApprovalRequest } from '../../protocol/approvals.ts'
import type { FieldbookEvent, OnEvent } from '../../protocol/events.ts'
import type { Accounts } from '../accounts.ts'
import { emailInput, isRecordId } from '../users/inputs.ts'
import type { Mailer } from './mailer.ts'
import { outcomeMessage, requestMessage } from './messages.ts'

/** For one person in one period: so many about requests to decide, and so many about their own. */
const MOST_MAILS = 5

const active = { disabled: { $ne: true }, pending: { $ne: true } }

type MailingAccounts = Accounts & { mailer: Mailer }

/** Mails a request to those who may decide it, and its outcome to its asker. */
export function requestNotices(accounts: MailingAccounts): OnEvent {
  // One at a time, so that a flood of requests takes only one connection to the mail server.
  let queue: Promise<unknown> = Promise.resolve()
  return (event) => {
    if (event.type !== 'request' && (event.type !== 'decision' || event.state === 'withdrawn'))
      return undefined
    const done = queue.then(() => notify(accounts, event))
    queue = done.catch(() => undefined)
    return done
  }
}

async function notify(
  accounts: MailingAccounts,
  { type, requestId }: FieldbookEvent & { requestId: string },
): Promise<void> {
  const { store, background } = accounts.runtime
  if (background.signal.aborted) return
  const request = await requestsOf(store.state).findOne({ _id: new ObjectId(requestId) })
  if (request) await (type === 'request' ? tellApprovers : tellAsker)(accounts, request)
}

async function tellApprovers(accounts: MailingAccounts, request: RequestRecord): Promise<void> {
  const { runtime, options, users, mailer } = accounts
  const collection = runtime.collections.get(request.collection)
  // The application does not say who else there is.
  if (!collection || options.identify) return
  const roles = [...runtime.roles.keys()].filter((role) =>
    grantsOf(runtime, [role], collection).some(({ approve }) => approve),
  )
  for (const user of await users.find({ ...active, roles: { $in: roles } }).lean()) {
    const quota = `requests ${user.email}`
    if ((await mailer.used(quota)) >= MOST_MAILS) continue
    const seen = await seenBy(accounts, user, request)
    if (!seen?.canDecide) continue
    const { used } = await mailer.use(quota)
    const notice = { request, label: labelOf(seen), isLast: used === MOST_MAILS }
    if (used <= MOST_MAILS) await mailer.send(user.email, requestMessage(accounts, notice))
  }
}

async function tellAsker(accounts: MailingAccounts, request: RequestRecord): Promise<void> {
  const { options, users, mailer } = accounts
  const { id, kind, email } = request.asker
  if (kind !== 'user') return
  // What one of the application's people may read by now is not known, so they get no label.
  const user = !options.identify && isRecordId(id) ? await users.findOne({ _id: id, ...active }).lean() : null
  const address = options.identify ? emailInput.safeParse(email).data : user?.email
  if (!address) return
  const { used } = await mailer.use(`outcomes ${address}`)
  if (used > MOST_MAILS) return
  const label = user ? labelOf(await seenBy(accounts, user, request)) : undefined
  await mailer.send(address, outcomeMessage(accounts, { request, label, isLast: used === MOST_MAILS }))
}

/** The request as this user would get it from the API, if at all. */
function seenBy(
  { runtime }: Accounts,
  { _id, name, email, roles }: User,
  request: RequestRecord,
): Promise<ApprovalRequest | undefined> {
  const call: Call = { runtime, caller: { id: String(_id), name, email, kind: 'user', roles }, via: 'api' }
  const read = async (): Promise<ApprovalRequest> =>
    describeRequest(call, await findRequest(call, request._id.toHexString()))
  return asCaller(call, read).catch(unlessRefused)
}

function labelOf(seen: ApprovalRequest | undefined): string | undefined {
  return seen && 'document' in seen ? seen.document.label : undefined
}
