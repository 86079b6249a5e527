const { setTimeout: sleep } = require('node:timers/promises')
const { Schema } = require('mongoose')

const product = new Schema({
  name: { type: String, required: true },
  notes: String,
  stock: Number,
  serial: BigInt,
})

const delivery = new Schema({ name: String })
delivery.pre('save', async function () {
  while (await this.db.collection('stocktakings').findOne()) await sleep(20)
})

exports.schemas = { product, delivery }
