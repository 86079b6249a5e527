import mongoose from 'mongoose'

// The same ten values as a Mongoose model and as a doc type, with validators, a unique index and no hooks.
const schema = new mongoose.Schema({
  reference: { type: String, required: true, unique: true },
  name: { type: String, required: true, maxLength: 50 },
  email: { type: String, required: true, match: /^\S+@\S+$/ },
  status: { type: String, enum: ['open', 'paid', 'closed'] },
  quantity: { type: Number, min: 0 },
  price: mongoose.Schema.Types.Decimal128,
  isGift: Boolean,
  placedAt: Date,
  city: String,
  postCode: String,
})

const field = (type: string, isRequired = false): object => ({ type, isRequired, canUpdate: true })
const receipt = {
  name: 'receipt',
  pluralName: 'receipts',
  indexes: [{ keys: { reference: 1 }, unique: true }],
  fields: {
    reference: field('shortString', true),
    name: field('mediumString', true),
    email: field('emailAddress', true),
    status: field('bench.status'),
    quantity: field('positiveIntegerOrZero'),
    price: field('float'),
    isGift: field('boolean'),
    placedAt: field('dateTimeUtc'),
    city: field('mediumString'),
    postCode: field('shortString'),
  },
}

export default {
  enumTypes: [
    { name: 'bench.status', items: ['open', 'paid', 'closed'].map((value) => ({ value, text: value })) },
  ],
  docTypes: [receipt],
  models: [mongoose.model('Sale', schema, 'sales')],
}
