import mongoose from 'mongoose'

const schema = new mongoose.Schema({
  first: String,
  last: String,
  digest: { type: String, select: false },
  tokens: { type: [String], default: undefined },
})
schema
  .virtual('fullName')
  .get(function () {
    return `${this.first} ${this.last}`
  })
  .set(function (name: string) {
    ;[this.first, this.last] = name.split(' ')
  })
schema.virtual('password').set(function (password: string) {
  this.digest = `hashed(${password})`
})

export default { models: [mongoose.model('Member', schema)] }
