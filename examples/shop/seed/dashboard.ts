import type { Change } from '../../../lib/engine/change/change.ts'
import { createDashboard } from '../../../lib/insight/dashboards/manage.ts'
import type { Tile } from '../../../lib/protocol/dashboard.ts'

// Rolling periods, since "this month" would be empty on the first.
const period = { field: 'placedAt', unit: 'day', last: 30 } as const
const sales = { collection: 'orders', where: { status: { $in: ['paid', 'shipped', 'delivered'] } }, period }
const toShip = { collection: 'orders', filter: 'Ready to ship' }
const lowStock = { collection: 'products', filter: 'Low stock', where: { stock: { $gt: 0 } } }

const tiles: Tile[] = [
  { ...toShip, kind: 'count', title: 'Orders to ship' },
  { ...sales, kind: 'sum', title: 'Revenue', field: 'total' },
  { ...sales, kind: 'average', title: 'Average order', field: 'total' },
  { collection: 'tickets', where: { status: 'open' }, kind: 'count', title: 'Open tickets' },
  { ...sales, kind: 'trend', title: 'Daily revenue', measure: { kind: 'sum', field: 'total' } },
  { collection: 'orders', kind: 'breakdown', field: 'status', period },
  { ...toShip, kind: 'table', title: 'Next to ship', columns: ['number', 'customer', 'total'] },
  { ...lowStock, kind: 'table', title: 'Running low', columns: ['name', 'category', 'stock'] },
]

/** What a shopkeeper opens each morning. It names the saved filters, so it comes after them. */
export async function saveDashboard(admin: Change): Promise<void> {
  await createDashboard(admin, { name: 'The shop today', sharedWith: ['everyone'], tiles })
}
