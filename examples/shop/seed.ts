import type { Auth } from '../../lib/auth/auth.ts'
import type { Runtime } from '../../lib/engine/call.ts'
import { beginChange } from '../../lib/engine/change/change.ts'
import { makeHistory } from './seed/history.ts'
import { openAccounts } from './seed/accounts.ts'
import { saveDashboard } from './seed/dashboard.ts'
import { attachFiles, storeFiles } from './seed/files.ts'
import { saveFilters } from './seed/filters.ts'
import { makeRequests } from './seed/requests.ts'
import { generateShop } from './seed/shop.ts'

interface Progress {
  _id: 'shop'
  startedAt: Date
  done?: true
}

/** Fills the demo's database with a generated shop. A later call changes nothing. */
export async function seedDemo(runtime: Runtime, auth: Auth): Promise<void> {
  const { teamDb: db } = runtime.store
  const progress = db.collection<Progress>('fieldbook_demo')
  const { startedAt, done } = (await progress.findOneAndUpdate(
    { _id: 'shop' },
    { $setOnInsert: { startedAt: new Date() } },
    { upsert: true, returnDocument: 'after' },
  )) as Progress
  if (done) return

  // The same moment gives the same ids, so a start that was cut short is completed by the next.
  const shop = generateShop(startedAt)
  await storeFiles(db, attachFiles(shop, startedAt))
  await Promise.all(
    Object.entries(shop).map(async ([name, documents]: [string, { _id?: unknown }[]]) => {
      const stored = new Set((await db.collection(name).distinct('_id')).map(String))
      const missing: object[] = documents.filter(({ _id }) => !stored.has(String(_id)))
      if (missing.length > 0) await db.collection(name).insertMany(missing)
    }),
  )
  await progress.updateOne({ _id: 'shop' }, { $set: { done: true } })

  const { admin, editor } = await openAccounts(runtime, auth)
  await saveFilters(beginChange(admin))
  await saveDashboard(beginChange(admin))
  await makeHistory(shop, beginChange(admin), beginChange(editor))
  await makeRequests(shop, admin, editor)
}
