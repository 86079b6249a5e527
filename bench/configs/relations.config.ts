import mongoose from 'mongoose'

const Customer = mongoose.model('Customer', new mongoose.Schema({ name: String, tier: String }))
const customer = { type: mongoose.Schema.Types.ObjectId, ref: 'Customer' }
const Order = mongoose.model(
  'Order',
  new mongoose.Schema({ number: Number, customer, total: Number, note: String }),
)

export default { models: [Customer, Order] }
