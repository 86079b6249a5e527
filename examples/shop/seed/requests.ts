import { rejectRequest } from '../../../lib/engine/approval/decide.ts'
import { AwaitingApproval } from '../../../lib/engine/approval/draft.ts'
import type { Call } from '../../../lib/engine/call.ts'
import { beginChange } from '../../../lib/engine/change/change.ts'
import { collectionNamed } from '../../../lib/engine/collections.ts'
import { runOperation } from '../../../lib/engine/write/operation.ts'
import { centsOf } from '../collections/euros.ts'
import type { Shop } from './shop.ts'

/** Three refunds that are too large for the editor alone. The admin has turned the first down. */
export async function makeRequests(shop: Shop, admin: Call, editor: Call): Promise<void> {
  const large = shop.orders.filter(({ status, total }) => status === 'delivered' && centsOf(total) > 15_000)

  async function ask(amount: number, reason: string, note: string): Promise<string> {
    const [orders, key] = [collectionNamed(editor, 'orders'), String(large.pop()?._id)]
    try {
      await runOperation(beginChange(editor, { note }), orders, key, 'refund', { amount, reason })
    } catch (error) {
      if (error instanceof AwaitingApproval) return error.reply.requestId
      throw error
    }
    throw new Error(`A refund of €${amount} did not wait for approval.`)
  }

  const lost = await ask(140, 'Never arrived.', 'The customer says that nothing came.')
  await rejectRequest(admin, lost, 'The courier has a signature for it. Please send them a copy first.')
  await ask(65, 'Wrong size.', 'It came back unworn, and we have no larger one.')
  await ask(120, 'Damaged on the way.', 'The box was crushed. I have seen the photographs.')
}
