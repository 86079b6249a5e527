import { Long, type Decimal128, type ObjectId } from 'mongodb'
import { eurosOf } from '../collections/euros.ts'
import type { Coupon } from './coupons.ts'
import type { Customer } from './customers.ts'
import { DAY, type Dice } from './dice.ts'
import type { Product } from './products.ts'

export interface Order {
  _id: ObjectId
  number: string
  customer: string
  status: string
  placedAt: Date
  total: Decimal128
  lines: { product: string }[]
}

const refundReasons = ['Wrong size.', 'Damaged on the way.', 'Came too late for the trip.']
const slipNotes = ['A present: leave the prices out.', 'Leave it in the porch.', 'Ring twice.']

function statusAt(dice: Dice, placedAt: Date): string {
  const age = (dice.now.getTime() - placedAt.getTime()) / DAY
  if (age < 6) return dice.favour(['paid', 'paid', 'pending'])
  if (age < 14) return dice.favour(['shipped', 'shipped', 'delivered', 'paid'])
  return dice.chance(0.91) ? 'delivered' : dice.pick(['cancelled', 'refunded'])
}

function paymentsFor(dice: Dice, status: string, cents: number, placedAt: Date): object[] {
  if (status === 'pending' || status === 'cancelled') return []
  const paid = { amount: eurosOf(cents), at: placedAt }
  const payment = dice.chance(0.8)
    ? { kind: 'card', ...paid, lastDigits: dice.digits(4) }
    : { kind: 'transfer', ...paid, bankReference: `RF${dice.digits(10)}` }
  if (status !== 'refunded') return [payment]
  const at = new Date(placedAt.getTime() + dice.between(5, 13) * DAY)
  return [payment, { kind: 'refund', amount: eurosOf(-cents), at, reason: dice.pick(refundReasons) }]
}

export function generateOrders(
  dice: Dice,
  customers: Customer[],
  products: Product[],
  coupons: Coupon[],
): Order[] {
  const sold = products.filter(({ availability }) => availability !== 'draft')
  return dice.timeline(2400, 540).map((placedAt, index) => {
    const day = placedAt.toISOString()
    const customer = dice.pick(customers.filter(({ joinedAt }) => joinedAt < day))
    const chosen = new Set(Array.from({ length: dice.favour([1, 2, 3, 4]) }, () => dice.favour(sold)))
    const lines = [...chosen].map((product) => ({ product, quantity: dice.favour([1, 1, 1, 2, 3]) }))
    const gross = lines.reduce((sum, { product, quantity }) => sum + quantity * product.price.amount, 0)
    const running = coupons.filter(({ _created, expiresAt = dice.now }) => {
      return _created < placedAt && placedAt < expiresAt
    })
    const coupon = dice.chance(0.18) ? dice.pick(running) : undefined
    const discount = Math.round((gross * (coupon?.percentOff ?? 0)) / 100)
    const status = statusAt(dice, placedAt)
    const shippedAt = ['shipped', 'delivered', 'refunded'].includes(status) && dice.soonAfter(placedAt, 3)
    const carrier = dice.favour(['post', 'post', 'courier'])
    return {
      _id: dice.objectId(placedAt),
      number: `LO-${10_001 + index}`,
      customer: customer._id,
      status,
      placedAt,
      lines: lines.map(({ product, quantity }) => ({
        product: product._id,
        quantity,
        unitPrice: eurosOf(product.price.amount),
      })),
      ...(coupon && { coupon: coupon._id, discount: eurosOf(discount) }),
      total: eurosOf(gross - discount),
      shipTo: customer.address,
      ...(shippedAt && { shipment: { carrier, trackingCode: `TR${dice.digits(10)}`, shippedAt } }),
      payments: paymentsFor(dice, status, gross - discount, placedAt),
      ...(dice.chance(0.08) && { note: dice.pick(slipNotes) }),
      ledgerId: Long.fromString(`7204${dice.digits(15)}`),
      checkout: {
        device: dice.favour(['phone', 'laptop', 'tablet']),
        ...(dice.chance(0.4) && { campaign: { source: dice.pick(['newsletter', 'search']), clicks: 1 } }),
      },
      createdAt: placedAt,
      updatedAt: shippedAt || placedAt,
      __v: 0,
    }
  })
}
