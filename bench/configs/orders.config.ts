import mongoose from 'mongoose'
import { orderSchema } from './order-schema.ts'

export default {
  models: [mongoose.model('Order', orderSchema())],
  roleTypes: [{ name: 'clerk', docPermissions: { Order: { query: true, create: true, update: true } } }],
}
