import mongoose, { Schema } from 'mongoose'
import type { RunContext } from '../../../lib/server/index.ts'
import { centsOf, euros, eurosOf } from './euros.ts'

const line = new Schema(
  {
    product: { type: String, ref: 'product', required: true },
    quantity: { type: Number, required: true, min: 1, max: 99, default: 1 },
    unitPrice: { type: Schema.Types.Decimal128, required: true, description: 'As it was on the day.' },
  },
  { _id: false },
)

const address = new Schema({ addressLines: String, postalCode: String, countryCode: String }, { _id: false })

const payment = new Schema(
  { amount: { type: Schema.Types.Decimal128, required: true }, at: { type: Date, default: Date.now } },
  { _id: false, discriminatorKey: 'kind' },
)

const schema = new Schema(
  {
    number: { type: String, required: true, unique: true, immutable: true, match: /^LO-\d{5}$/ },
    customer: { type: String, ref: 'customer', required: true, index: true },
    status: {
      type: String,
      enum: ['pending', 'paid', 'shipped', 'delivered', 'cancelled', 'refunded'],
      default: 'pending',
    },
    placedAt: { type: Date, default: Date.now, label: 'Placed' },
    lines: {
      type: [line],
      validate: { validator: (lines: unknown[]) => lines.length > 0, message: 'An order needs a line.' },
    },
    coupon: { type: Schema.Types.ObjectId, ref: 'coupons' },
    discount: Schema.Types.Decimal128,
    total: { type: Schema.Types.Decimal128, description: 'Worked out whenever the lines change.' },
    shipTo: { type: address, typeName: 'address' },
    shipment: {
      carrier: { type: String, enum: ['post', 'courier', 'freight'] },
      trackingCode: String,
      shippedAt: Date,
    },
    payments: [payment],
    note: { type: String, maxLength: 1000, description: 'Printed on the packing slip.' },
    ledgerId: { type: BigInt, description: 'Its 64-bit number in the accounting system.' },
    checkout: { type: Schema.Types.Mixed, description: 'Whatever the web shop recorded at checkout.' },
  },
  {
    timestamps: true,
    virtuals: {
      itemCount: {
        get(): number {
          return this.lines.reduce((count, { quantity }) => count + quantity, 0)
        },
      },
    },
    methods: {
      pay(bankReference: string): void {
        this.payments.push({ kind: 'transfer', amount: this.total, bankReference })
        this.status = 'paid'
      },
      ship(carrier: string, trackingCode?: string): void {
        this.set({ status: 'shipped', shipment: { carrier, trackingCode, shippedAt: new Date() } })
      },
      deliver(): void {
        this.status = 'delivered'
      },
      cancel(): void {
        this.status = 'cancelled'
      },
    },
  },
)

const payments = schema.path<Schema.Types.DocumentArray>('payments')
const variant = (fields: mongoose.SchemaDefinition): Schema => new Schema(fields, { _id: false })
payments.discriminator('card', variant({ lastDigits: { type: String, match: /^\d{4}$/ } }))
payments.discriminator('transfer', variant({ bankReference: String }))
payments.discriminator('refund', variant({ reason: { type: String, required: true } }))

schema.index({ status: 1, placedAt: -1 })

schema.pre('save', function () {
  if (!this.isModified(['lines', 'discount', 'total'])) return
  const cents = this.lines.reduce((sum, { quantity, unitPrice }) => sum + quantity * centsOf(unitPrice), 0)
  this.total = eurosOf(cents - centsOf(this.discount))
})

type Refund = RunContext<
  mongoose.HydratedDocumentFromSchema<typeof schema>,
  { amount: number; reason: string }
>

/** A real shop would call its payment provider here. */
function refund({ document: order, input: { amount, reason } }: Refund): string {
  const held = order.payments.reduce((cents, payment) => cents + centsOf(payment.amount), 0)
  const cents = centsOf(amount)
  if (cents === 0) throw new Error('Refund at least one cent.')
  if (cents > held) throw new Error(`Only €${eurosOf(held)} is left to refund.`)
  order.payments.push({ kind: 'refund', amount: eurosOf(-cents), reason })
  if (cents === held) order.status = 'refunded'
  return `€${eurosOf(cents)} paid back, €${eurosOf(held - cents)} kept`
}

export const orders = {
  model: mongoose.models.Order ?? mongoose.model('Order', schema),
  description: 'Every order, from checkout to delivery or refund.',
  group: 'Sales',
  sort: '-placedAt',
  layout: [
    { tab: 'Goods', fields: ['lines', 'coupon', 'discount', 'total'] },
    { tab: 'Delivery', fields: ['shipTo', 'note'] },
    {
      tab: 'Delivery',
      title: 'Tracking',
      fields: ['shipment.carrier', 'shipment.trackingCode', 'shipment.shippedAt'],
      when: { status: { $in: ['shipped', 'delivered', 'refunded'] } },
    },
    { tab: 'Payment', fields: ['payments'] },
    { tab: 'Payment', title: 'Bookkeeping', fields: ['ledgerId', 'checkout'], collapsed: true },
    { title: 'Summary', fields: ['number', 'status', 'customer', 'placedAt', 'itemCount'], side: true },
  ],
  labelField: 'number',
  formats: { total: euros, discount: euros, 'lines.unitPrice': euros, 'payments.amount': euros },
  columns: ['number', 'customer', 'status', 'total', 'itemCount', 'placedAt'],
  readOnly: ['status', 'total'],
  operations: {
    pay: {
      title: 'Record payment',
      description: 'For a bank transfer of the whole total.',
      when: { status: 'pending' },
      preview: true,
      parameters: { bankReference: { type: 'shortString', isRequired: true } },
    },
    ship: {
      when: { status: 'paid' },
      description: 'Marks a paid order as on its way.',
      preview: true,
      parameters: {
        carrier: { type: 'shop.carrier', isRequired: true },
        trackingCode: { type: 'shortString', description: 'From the label, if it has one.' },
      },
    },
    deliver: { title: 'Mark as delivered', when: { status: 'shipped' }, preview: true },
    cancel: {
      title: 'Cancel order',
      description: 'Calls off an order that is not yet paid.',
      when: { status: 'pending' },
      danger: true,
      preview: true,
    },
    refund: {
      description: 'Pays back some or all of what the customer paid.',
      when: { status: { $in: ['paid', 'shipped', 'delivered'] } },
      parameters: {
        amount: { type: 'positiveFloat', isRequired: true, format: { currency: 'EUR' } },
        reason: { type: 'longString', isRequired: true },
      },
      run: refund,
    },
  },
  filters: {
    withProduct: {
      title: 'With a product',
      description: 'Orders that have a line for one product.',
      parameters: { product: { ref: 'product', isRequired: true } },
      where: ({ product }: { product: string }) => ({ 'lines.product': product }),
    },
  },
}
