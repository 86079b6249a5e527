import { serve } from '@hono/node-server'
import { Fieldbook } from 'fieldbook'
import { Hono } from 'hono'
import { compress } from 'hono/compress'
import mongoose from 'mongoose'
import { endSession, startSession, userOfSession } from './accounts.js'
import { Delivery, Product } from './models.js'

await mongoose.connect(process.env.MONGODB_URI)

const fieldbook = new Fieldbook({
  basePath: '/back/office',
  models: [Product, Delivery],
  auth: { identify: (request) => userOfSession(request.headers.get('cookie')), signInUrl: '/login' },
})

const app = new Hono()
app.use(compress())
app.all('/back/office/*', (c) => fieldbook.fetch(c.req.raw))

app.get('/', (c) => c.text('The shop'))
app.post('/login', async (c) =>
  c.body(null, 204, { 'set-cookie': await startSession((await c.req.json()).email) }),
)
app.post('/logout', async (c) => {
  await endSession(c.req.header('cookie'))
  return c.body(null, 204)
})
app.post('/echo', async (c) => c.json(await c.req.json()))
app.get('/back/officer', (c) => c.text('The officer'))

serve({ fetch: app.fetch, port: Number(process.env.PORT), hostname: '127.0.0.1' }, ({ port }) =>
  console.log(`http://127.0.0.1:${port}`),
)
