import compression from 'compression'
import session from 'express-session'
import express from 'express5'
import { Fieldbook } from 'fieldbook'
import mongoose from 'mongoose'
import { findUser } from './accounts.js'
import { Delivery, Product } from './models.js'

await mongoose.connect(process.env.MONGODB_URI)

const fieldbook = new Fieldbook({
  basePath: '/back/office',
  models: [Product, Delivery],
  auth: { identify: (req) => req.session.user ?? null, signInUrl: '/login' },
})

const app = express()
app.use(compression({ filter: () => true }))
app.use(express.json(), express.urlencoded(), express.text(), express.raw())
app.use(session({ secret: process.env.SESSION_SECRET, resave: false, saveUninitialized: false }))
app.use(fieldbook.handler)

app.get('/', (req, res) => res.send('The shop'))
app.post('/login', (req, res) => {
  req.session.user = findUser(req.body.email)
  res.sendStatus(204)
})
app.post('/logout', (req, res) => req.session.destroy(() => res.sendStatus(204)))
app.post('/echo', (req, res) => res.json(req.body))
app.get('/back/officer', (req, res) => res.send('The officer'))

const server = app.listen(process.env.PORT, '127.0.0.1', () =>
  console.log(`http://127.0.0.1:${server.address().port}`),
)
