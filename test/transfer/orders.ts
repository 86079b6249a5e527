import { ObjectId } from 'mongodb'
import { Mongoose, Schema } from 'mongoose'
import { afterAll, beforeAll, beforeEach } from 'vitest'
import { startApp, type App } from '../harness.ts'

export const key = (n: number) => String(n).padStart(24, '0')
export const id = (n: number) => new ObjectId(key(n))
const to = (ref: string) => ({ type: Schema.Types.ObjectId, ref })

function models() {
  const mongoose = new Mongoose()
  const customer = new Schema({
    name: String,
    email: { type: String, unique: true, lowercase: true },
    number: Number,
    tier: String,
    since: Date,
    note: String,
    isGone: Boolean,
    company: to('Company'),
  })
  customer.pre(/^find/, function () {
    this.where({ isGone: { $ne: true } })
  })
  customer.virtual('orders', { ref: 'Order', localField: '_id', foreignField: 'customer' })
  const order = new Schema({
    code: String,
    customer: to('Customer'),
    payer: { type: Number, ref: 'Customer', foreignField: 'number', immutable: true },
    watchers: { type: [to('Customer')], default: undefined },
    lines: { type: [{ _id: false, quantity: Number, maker: to('Company') }], default: undefined },
  })
  return [
    mongoose.model('Company', new Schema({ name: String, owner: to('Customer') }), 'companies'),
    mongoose.model('Customer', customer, 'customers'),
    {
      model: mongoose.model('Order', order, 'orders'),
      columns: ['code', 'customer.tier', 'customer.note', 'customer.company.name'],
    },
  ]
}

const roleTypes = [
  {
    name: 'clerk',
    docPermissions: {
      Order: { query: true, create: true, update: true },
      Customer: { query: { fieldsTreatment: 'blacklist', fields: ['note'] }, rows: { tier: 'gold' } },
    },
  },
]

const documents = () => ({
  companies: [{ _id: id(1), name: 'Acme', owner: id(12) }],
  customers: [
    {
      _id: id(11),
      name: 'Ann',
      email: 'ann@x.io',
      number: 1,
      tier: 'gold',
      since: new Date('2020-03-04'),
      note: 'slow',
      company: id(1),
    },
    { _id: id(12), name: 'Bo', email: 'bo@x.io', number: 2, tier: 'gold' },
    { _id: id(13), name: 'Cy', email: 'cy@x.io', number: 3, tier: 'basic' },
    { _id: id(14), name: 'Di', email: 'di@x.io', number: 4, tier: 'basic', isGone: true },
  ],
  orders: [
    {
      _id: id(21),
      code: 'A',
      customer: id(11),
      payer: 2,
      watchers: [id(12), id(14), id(13)],
      lines: [{ quantity: 2, maker: id(1) }],
    },
    { _id: id(22), code: 'B', customer: id(13) },
    { _id: id(23), code: 'C', customer: id(14) },
    { _id: id(24), code: 'D' },
  ],
})

/** Orders of customers of companies, as they were at the start of each test. */
export function useOrders(config = {}) {
  const world = {
    app: undefined as unknown as App,
    order: (code: string) => world.app.db.collection('orders').findOne({ code }),
    /** The queries that some work sends to a collection. */
    async queriesTo(name: string, work: () => Promise<unknown>) {
      const { db } = world.app
      await db.command({ profile: 2 })
      const ts = { $gte: new Date() }
      await work().finally(() => db.command({ profile: 0 }))
      const $or = [{ 'command.find': name }, { 'command.aggregate': name }]
      return (await db.collection('system.profile').find({ ts, $or }).toArray()).map(({ command }) =>
        JSON.stringify(command),
      )
    },
  }
  beforeAll(async () => void (world.app = await startApp({ models: models(), roleTypes, ...config })))
  afterAll(() => world.app.close())
  beforeEach(async () => {
    for (const [name, some] of Object.entries(documents())) {
      await world.app.db.collection(name).deleteMany()
      await world.app.db.collection(name).insertMany(some)
    }
  })
  return world
}
