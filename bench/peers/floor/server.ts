// The least that a server can do for the same replies: no sign-in, validation or history.
import { createServer, type IncomingMessage } from 'node:http'
import { MongoClient, ObjectId } from 'mongodb'

const client = await MongoClient.connect(process.env.MONGODB_URI ?? '')
const orders = client.db().collection('orders')

function bodyOf(request: IncomingMessage): Promise<Record<string, string>> {
  const chunks: Buffer[] = []
  return new Promise((resolve) => {
    request.on('data', (chunk) => chunks.push(chunk))
    request.on('end', () => resolve(JSON.parse(Buffer.concat(chunks).toString())))
  })
}

async function answer(request: IncomingMessage): Promise<unknown> {
  const [path = '', search] = (request.url ?? '').split('?')
  const id = path.split('/')[2]
  if (request.method === 'GET' && id) return orders.findOne({ _id: new ObjectId(id) })
  if (request.method === 'GET') {
    const limit = Number(new URLSearchParams(search).get('limit'))
    const [items, total] = await Promise.all([
      orders.find({}, { sort: { _id: 1 }, limit }).toArray(),
      orders.estimatedDocumentCount(),
    ])
    return { items, total }
  }
  const body = await bodyOf(request)
  const now = new Date()
  if (id) {
    const update = { $set: { ...body, updatedAt: now } }
    return orders.findOneAndUpdate({ _id: new ObjectId(id) }, update, { returnDocument: 'after' })
  }
  const order = { ...body, placedAt: new Date(body.placedAt ?? now), createdAt: now, updatedAt: now }
  await orders.insertOne(order)
  return order
}

createServer(async (request, response) => {
  const text = JSON.stringify(await answer(request))
  response.setHeader('content-type', 'application/json').end(text)
}).listen(Number(process.env.PORT), '127.0.0.1')
