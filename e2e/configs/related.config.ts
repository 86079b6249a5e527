import mongoose from 'mongoose'

const to = (ref: string, options = {}) => ({ type: mongoose.Schema.Types.ObjectId, ref, ...options })
const model = (name: string, fields: object) =>
  mongoose.model(name, new mongoose.Schema({ name: String, ...fields }))

export default {
  models: [
    model('Team', {}),
    model('Player', { goals: Number, team: to('Team') }),
    model('League', { teams: [to('Team')] }),
    model('Contract', { team: to('Team', { required: true, onDelete: 'restrict' }) }),
  ],
}
