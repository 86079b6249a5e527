import type { Runtime } from '../engine/call.ts'
import type { Caller } from '../protocol/manifest.ts'
import { openAccounts, type Accounts } from './accounts.ts'
import { adminFromEnvironment } from './users/first-admin.ts'
import { HostPeople } from './host-person.ts'
import { createIdentifier } from './identify.ts'
import { requestNotices } from './mail/request-notices.ts'
import type { AuthOptions } from './options.ts'

export interface Auth extends Accounts {
  /** Who is calling. Refuses with 401 or 403, or with 503 if the host cannot say. */
  identify(request: Request, hostRequest?: object): Promise<Caller>
  /** With `auth.identify`. */
  hostPeople?: HostPeople
}

const shortestAdminToken = 24

export async function createAuth(runtime: Runtime, options: AuthOptions = {}): Promise<Auth> {
  if (options.adminToken && options.adminToken.length < shortestAdminToken) {
    throw new Error(`FIELDBOOK_ADMIN_TOKEN must have ${shortestAdminToken} characters or more.`)
  }
  const accounts = await openAccounts(runtime, options)
  await adminFromEnvironment(accounts)
  const { mailer } = accounts
  if (mailer) runtime.listeners.set('Mail about a request', requestNotices({ ...accounts, mailer }))
  const hostPeople = options.identify && new HostPeople(accounts, options.identify)
  return { ...accounts, hostPeople, identify: createIdentifier(accounts, hostPeople) }
}
