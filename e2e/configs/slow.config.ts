import { setTimeout as sleep } from 'node:timers/promises'
import mongoose from 'mongoose'

const entry = new mongoose.Schema({ text: String }).pre('save', () => sleep(400))

export default {
  models: [{ model: mongoose.model('Entry', entry, 'entries'), policy: { delete: false } }],
  domain: {
    notes: {
      schema: { text: 'string', amount: 'number', at: 'date' },
      async preHandler(req, res, next) {
        if (req.query.q === 'slow') await sleep(1000)
        if (req.query.q === 'barred') return res.status(403).json({ _error: `Not from ${req.ip}.` })
        next()
      },
    },
  },
}
