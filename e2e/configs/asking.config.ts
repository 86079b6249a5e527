import mongoose from 'mongoose'

const player = new mongoose.Schema({
  name: String,
  wage: Number,
  team: { type: mongoose.Schema.Types.ObjectId, ref: 'Team' },
})
player.method('reward', function (amount: number) {
  console.log(`Paid out ${amount}.`)
  this.wage += amount
})
const reward = { parameters: { amount: { type: 'integer', isRequired: true } } }
const writes = { query: true, create: true, update: true, delete: true }
const needsApproval = {
  create: true,
  patch: ['wage', 'team'],
  delete: true,
  operations: { reward: { amount: { $gt: 100 } } },
  batchesOver: 1,
}

export default {
  models: [
    mongoose.model('Team', new mongoose.Schema({ name: String })),
    { model: mongoose.model('Player', player), columns: ['name', 'wage'], operations: { reward } },
  ],
  roleTypes: [
    {
      name: 'clerk',
      docPermissions: {
        Team: { ...writes, needsApproval: { create: true } },
        Player: { ...writes, needsApproval },
      },
    },
    { name: 'manager', docPermissions: { Team: writes, Player: writes } },
  ],
}
