import mongoose from 'mongoose'
import { orderSchema } from './order-schema.ts'

// Half are Mongoose models and half are doc types. Each model refers to the next, so that references grow too.
const half = Number(process.env.COLLECTIONS) / 2
const numbers = Array.from({ length: half }, (_, number) => number)

const models = numbers.map((number) => {
  const replaces = { type: mongoose.Schema.Types.ObjectId, ref: `Order${(number + 1) % half}` }
  return mongoose.model(`Order${number}`, orderSchema().add({ replaces }), `orders${number}`)
})

const docTypes = numbers.map((number) => ({
  name: `customer${number}`,
  pluralName: `customers${number}`,
  fields: {
    name: { type: 'mediumString', isRequired: true },
    email: { type: 'emailAddress', isRequired: true },
    phone: { type: 'telephoneNo' },
    address: { type: 'address' },
    credit: { type: 'money' },
    birthday: { type: 'date' },
    newsletter: { type: 'boolean' },
    notes: { type: 'hugeString' },
  },
}))

export default { models, docTypes, roleTypes: [{ name: 'clerk', docPermissions: true }] }
