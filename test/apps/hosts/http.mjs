import { createServer } from 'node:http'
import { json } from 'node:stream/consumers'
import { Fieldbook } from 'fieldbook'
import mongoose from 'mongoose'
import { endSession, startSession, userOfSession } from './accounts.js'
import { Delivery, Product } from './models.js'

await mongoose.connect(process.env.MONGODB_URI)

const fieldbook = new Fieldbook({
  basePath: '/back/office',
  models: [Product, Delivery],
  auth: { identify: (req) => userOfSession(req.headers.cookie), signInUrl: '/login' },
})

async function shop(req, res) {
  switch (`${req.method} ${req.url}`) {
    case 'GET /':
      return res.end('The shop')
    case 'POST /login':
      return res.setHeader('set-cookie', await startSession((await json(req)).email)).end()
    case 'POST /logout':
      await endSession(req.headers.cookie)
      return res.end()
    case 'POST /echo':
      return res.setHeader('content-type', 'application/json').end(JSON.stringify(await json(req)))
    case 'GET /back/officer':
      return res.end('The officer')
    default:
      return res.writeHead(404).end()
  }
}

const server = createServer((req, res) => fieldbook.handler(req, res, () => shop(req, res)))
server.listen(process.env.PORT, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}`))
