import { ObjectId, type Db } from 'mongodb'

export interface Order {
  number: string
  email: string
  status: string
  total: number
  isGift: boolean
  placedAt: Date
  address: { street: string; city: string; postCode: string }
  lines: { sku: string; quantity: number; price: number }[]
}

export const PAGE_SIZE = 25
const FIRST_DAY = Date.UTC(2024, 0, 1)
const INSERTED_AT_ONCE = 10_000
const statuses = Object.entries({ delivered: 12, shipped: 4, paid: 2, pending: 1, cancelled: 1 }).flatMap(
  ([status, twentieths]) => Array<string>(twentieths).fill(status),
)

/** A different 32-bit number for each place, in no order, so that no index follows the order of the ids. */
const scattered = (place: number): number => Math.imul(place + 1, 2_654_435_761) >>> 0

export const idAt = (place: number): string => `65920080${place.toString(16).padStart(16, '0')}`

/** What the orders can be sorted by, as values that compare as MongoDB's do. */
export const sortValueAt = {
  _id: (place: number): number => place,
  placedAt: (place: number): number => FIRST_DAY + scattered(place) * 10,
  status: (place: number): string => statuses[(scattered(place) >>> 8) % statuses.length] ?? '',
}

/** Generated from its place alone, so that any reply can be checked without asking the database. */
export function orderAt(place: number): Order {
  const lines = [1, 2, 3].map((line) => ({
    sku: `SKU-${100 + ((place * line + line) % 900)}`,
    quantity: 1 + ((place + line) % 4),
    price: 4.5 + ((place * line) % 90),
  }))
  return {
    number: `SO-${String(place).padStart(7, '0')}`,
    email: `buyer${place % 5000}@example.com`,
    status: sortValueAt.status(place),
    total: lines.reduce((sum, { quantity, price }) => sum + quantity * price, 0),
    isGift: place % 10 === 0,
    placedAt: new Date(sortValueAt.placedAt(place)),
    address: {
      street: `${1 + (place % 200)} Mill Lane`,
      city: `Town ${place % 300}`,
      postCode: String(10_000 + (place % 9000)),
    },
    lines,
  }
}

export async function storeOrders(db: Db, count: number): Promise<void> {
  const orders = db.collection('orders')
  for (let first = 0; first < count; first += INSERTED_AT_ONCE) {
    const batch = Array.from({ length: Math.min(INSERTED_AT_ONCE, count - first) }, (_, offset) => {
      const place = first + offset
      const createdAt = new Date(FIRST_DAY + place * 1000)
      return { _id: new ObjectId(idAt(place)), ...orderAt(place), createdAt, updatedAt: createdAt }
    })
    await orders.insertMany(batch)
  }
  // Payload indexes its two timestamps. Everyone has them, so that a write costs the database the same.
  const indexed = ['placedAt', 'status', 'createdAt', 'updatedAt']
  await orders.createIndexes(indexed.map((path) => ({ key: { [path]: 1 } })))
}
