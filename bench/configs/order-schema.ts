import mongoose from 'mongoose'

/** Fieldbook, AdminJS and express-restify-mongoose each make a model of this, with their own Mongoose. */
export function orderSchema(): mongoose.Schema {
  const requiredText = { type: String, required: true }
  const line = new mongoose.Schema(
    {
      sku: requiredText,
      quantity: { type: Number, required: true, min: 1 },
      price: { type: Number, required: true, min: 0 },
    },
    { _id: false },
  )
  return new mongoose.Schema(
    {
      number: requiredText,
      email: { ...requiredText, match: /^\S+@\S+$/ },
      status: {
        ...requiredText,
        enum: ['pending', 'paid', 'shipped', 'delivered', 'cancelled'],
        index: true,
      },
      total: { type: Number, required: true, min: 0 },
      isGift: Boolean,
      note: { type: String, maxLength: 200 },
      placedAt: { type: Date, required: true, index: true },
      address: { street: requiredText, city: requiredText, postCode: requiredText },
      lines: [line],
    },
    { timestamps: true },
  )
}
