import type { Store } from '../store.ts'

/** What Fieldbook's own connections tell MongoDB that they are. */
export const APP_NAME = 'fieldbook'
/** No user code runs inside our transactions, so one that has idled this long has lost its server. */
const ABANDONED_AFTER_MICROSECONDS = 5_000_000

/** Frees the documents that a killed server was writing, which MongoDB would keep locked for a minute or more. */
export async function abortAbandoned({ client }: Store): Promise<void> {
  const admin = client.db('admin')
  const isAbandoned = {
    type: 'idleSession',
    appName: APP_NAME,
    'transaction.timeInactiveMicros': { $gt: ABANDONED_AFTER_MICROSECONDS },
  }
  const found = await admin
    .aggregate([{ $currentOp: { idleSessions: true } }, { $match: isAbandoned }])
    .toArray()
  // An empty list would mean every session.
  if (found.length > 0) await admin.command({ killSessions: found.map(({ lsid }) => ({ id: lsid.id })) })
}
