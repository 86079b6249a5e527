import mongoose from 'mongoose'

const { Schema } = mongoose
const inner = { _id: false, id: false } as const
const cents = { currency: 'EUR', divideBy: 100 }

const line = new Schema(
  {
    part: { type: Schema.Types.ObjectId, ref: 'Part', required: true },
    count: { type: Number, min: 1 },
    cents: { type: Number, max: 100_000, label: 'Price' },
  },
  inner,
)
line.virtual('sum').get(function () {
  return (this.count ?? 0) * (this.cents ?? 0)
})

const money = new Schema({ amount: Number, scaler: Number, currency: String }, inner)
const address = new Schema({ addressLines: String, postalCode: String, countryCode: String }, inner)
const stop = new Schema({ days: Number, title: String, notes: String }, inner)

const quote = new Schema(
  {
    name: String,
    taxRate: Number,
    weight: Schema.Types.Decimal128,
    deposit: { type: money, typeName: 'money' },
    lines: [line],
    stops: [stop],
    billTo: { type: address, typeName: 'address' },
  },
  { versionKey: false, id: false },
)

export default {
  models: [
    mongoose.model('Part', new Schema({ name: String })),
    {
      model: mongoose.model('Quote', quote),
      formats: {
        taxRate: { percent: true },
        weight: { unit: 'kilogram' },
        'lines.cents': cents,
        'lines.sum': cents,
      },
    },
  ],
}
