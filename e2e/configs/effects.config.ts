import mongoose from 'mongoose'
import { shopConfig } from '../../test/effects/shop.ts'

const shop = shopConfig(mongoose)
// The bare driver stands for another system: Fieldbook neither sees nor holds back what goes through it.
const outside = (name: string) => mongoose.connection.db.collection(name)

const invoice = new mongoose.Schema({ name: String, reminders: Number })
invoice.methods.remind = async function (days: number) {
  await outside('mails').insertOne({ to: this.name, days })
  this.reminders = (this.reminders ?? 0) + 1
}
invoice.methods.owed = () => '12 euros'
invoice.methods.statement = function () {
  this.reminders = 0
  return { link: 'https://pay.example/invoices/<b>7</b>', invoice: this }
}
// Someone else changes the product before the refusal, so the hook's write cannot be taken back.
invoice.pre('deleteOne', { document: true, query: false }, async function () {
  await mongoose.model('Product').updateOne({ name: this.name }, { stock: 0 })
  await outside('products').updateOne({ name: this.name }, { $set: { stock: 1 } })
  throw new Error('Invoices are kept')
})
const remind = { parameters: { days: { type: 'positiveInteger', isRequired: true } } }

export default {
  ...shop,
  models: [
    ...shop.models,
    { model: mongoose.model('Invoice', invoice), operations: { remind, owed: {}, statement: {} } },
  ],
}
