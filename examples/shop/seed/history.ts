import type { Change } from '../../../lib/engine/change/change.ts'
import { collectionNamed } from '../../../lib/engine/collections.ts'
import { patchDocument } from '../../../lib/engine/write/edit.ts'
import { runOperation } from '../../../lib/engine/write/operation.ts'
import { removeDocument } from '../../../lib/engine/write/remove.ts'
import type { Shop } from './shop.ts'

type Named = { _id?: unknown } | undefined

/** A morning's work, done through the engine, so that history, the trash and undo have something real in them. */
export async function makeHistory(shop: Shop, admin: Change, editor: Change): Promise<void> {
  const edit = (change: Change, name: string, document: Named, merge: object): Promise<unknown> =>
    patchDocument(change, collectionNamed(change, name), String(document?._id), { merge })
  const run = (
    change: Change,
    name: string,
    document: Named,
    operation: string,
    input = {},
  ): Promise<unknown> =>
    runOperation(change, collectionNamed(change, name), String(document?._id), operation, input)

  const [first, second] = shop.orders.filter(({ status }) => status === 'paid')
  const returned = shop.orders.findLast(({ status }) => status === 'delivered')
  const ticket = shop.tickets.find(({ status, confidential }) => status === 'waiting' && !confidential)
  const [, socks, daypack] = shop.products

  await run(editor, 'orders', first, 'ship', { carrier: 'post', trackingCode: 'TR4410027781' })
  await run(editor, 'orders', second, 'ship', { carrier: 'courier', trackingCode: 'TR4410027782' })
  await run(editor, 'products', socks, 'restock', { quantity: 48 })
  await edit(admin, 'products', daypack, { price: { amount: 7995, scaler: 2, currency: 'eur' } })
  await run(admin, 'orders', returned, 'refund', {
    amount: 10,
    reason: 'The parcel came late.',
  })
  await run(admin, 'customers', { _id: returned?.customer }, 'addCredit', { euros: 10 })
  await run(editor, 'tickets', ticket, 'solve')
  await edit(editor, 'reviews', shop.reviews.at(-1), { status: 'published' })
  await removeDocument(editor, collectionNamed(editor, 'reviews'), String(shop.reviews.at(-2)?._id))
}
