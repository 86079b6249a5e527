import compress from '@fastify/compress'
import cookie from '@fastify/cookie'
import formbody from '@fastify/formbody'
import session from '@fastify/session'
import Fastify from 'fastify'
import { Fieldbook } from 'fieldbook'
import mongoose from 'mongoose'
import { findUser } from './accounts.js'
import { Delivery, Product } from './models.js'

await mongoose.connect(process.env.MONGODB_URI)

const fieldbook = new Fieldbook({
  basePath: '/back/office',
  models: [Product, Delivery],
  auth: { identify: (request) => request.session.user ?? null, signInUrl: '/login' },
})

const app = Fastify()
await app.register(compress)
await app.register(formbody)
await app.register(cookie)
await app.register(session, { secret: process.env.SESSION_SECRET, cookie: { secure: 'auto' } })
app.addHook('onRequest', fieldbook.handler)

app.get('/', async () => 'The shop')
app.post('/login', async (request) => {
  request.session.user = findUser(request.body.email)
  return {}
})
app.post('/logout', async (request) => {
  await request.session.destroy()
  return {}
})
app.post('/echo', async (request) => request.body)
app.get('/back/officer', async () => 'The officer')

console.log(await app.listen({ port: Number(process.env.PORT), host: '127.0.0.1' }))
