import mongoose, { Schema } from 'mongoose'
import { centsOf, eurosOf } from './euros.ts'

const line = new Schema(
  {
    product: { type: String, ref: 'product', required: true },
    quantity: { type: Number, required: true, min: 1, max: 99, default: 1 },
    unitPrice: { type: Schema.Types.Decimal128, required: true, description: 'In euros, on the day.' },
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
    discount: { type: Schema.Types.Decimal128, description: 'In euros.' },
    total: { type: Schema.Types.Decimal128, description: 'In euros. Worked out whenever the lines change.' },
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
      ship(carrier: string, trackingCode?: string): void {
        if (this.status !== 'paid') throw new Error(`Only a paid order can ship. This one is ${this.status}.`)
        this.set({ status: 'shipped', shipment: { carrier, trackingCode, shippedAt: new Date() } })
      },
      cancel(): void {
        if (this.status !== 'pending') throw new Error('Only an order that is not yet paid can be cancelled.')
        this.status = 'cancelled'
      },
      refund(reason: string): void {
        const held = this.payments.reduce((cents, { amount }) => cents + centsOf(amount), 0)
        if (held <= 0) throw new Error('Nothing is left to refund.')
        this.payments.push({ kind: 'refund', amount: eurosOf(-held), reason })
        this.status = 'refunded'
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
  columns: ['number', 'customer', 'status', 'total', 'itemCount', 'placedAt'],
  operations: {
    ship: {
      description: 'Marks a paid order as on its way.',
      preview: true,
      parameters: {
        carrier: { type: 'shop.carrier', isRequired: true },
        trackingCode: { type: 'shortString', description: 'From the label, if it has one.' },
      },
    },
    cancel: { title: 'Cancel order', description: 'Calls off an order that is not yet paid.', preview: true },
    refund: {
      description: 'Pays back all that the customer paid.',
      preview: true,
      parameters: { reason: { type: 'longString', isRequired: true } },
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
