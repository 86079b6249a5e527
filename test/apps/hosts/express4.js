const compression = require('compression')
const express = require('express')
const session = require('express-session')
const { Fieldbook } = require('fieldbook')
const mongoose = require('mongoose')
const { findUser } = require('./accounts.js')
const { Delivery, Product } = require('./models.js')

mongoose.connect(process.env.MONGODB_URI)

const fieldbook = new Fieldbook({
  models: [Product, Delivery],
  auth: { identify: (req) => req.session.user ?? null, signInUrl: '/login' },
})

const app = express()
app.use(compression())
app.use(express.json())
app.use(express.urlencoded({ extended: true }))
app.use(session({ secret: process.env.SESSION_SECRET, resave: false, saveUninitialized: false }))
app.use('/back/office', fieldbook.handler)

app.get('/', (req, res) =>
  res.send('<h1>The shop</h1><form method="post" action="/logout"><button>Sign out</button></form>'),
)
app.get('/login', (req, res) =>
  res.send(
    '<form method="post" action="/login"><label>Email <input name="email"></label><button>Sign in</button></form>',
  ),
)
app.post('/login', (req, res) => {
  req.session.user = findUser(req.body.email)
  res.redirect(303, '/')
})
app.post('/logout', (req, res) => req.session.destroy(() => res.redirect(303, '/login')))
app.post('/echo', (req, res) => res.json(req.body))
app.get('/back/officer', (req, res) => res.send('The officer'))

const server = app.listen(process.env.PORT, '127.0.0.1', () =>
  console.log(`http://127.0.0.1:${server.address().port}`),
)
