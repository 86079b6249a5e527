// The first page of a tier's orders, in each way that a developer could write, with no sign-in and no checks.
import { createServer } from 'node:http'
import { MongoClient } from 'mongodb'

const db = (await MongoClient.connect(process.env.MONGODB_URI)).db()
const [orders, customers] = [db.collection('orders'), db.collection('customers')]
const page = { sort: { _id: 1 }, limit: 25 }
const lookup = (from, localField, foreignField) => ({
  $lookup: { from, localField, foreignField, as: 'other' },
})

const ways = {
  async keys(tier) {
    const ids = await customers.distinct('_id', { tier })
    return orders.find({ customer: { $in: ids } }, page).toArray()
  },
  lookup: (tier) =>
    orders
      .aggregate([
        { $sort: page.sort },
        lookup('customers', 'customer', '_id'),
        { $match: { 'other.tier': tier } },
        { $limit: page.limit },
        { $unset: 'other' },
      ])
      .toArray(),
  backwards: (tier) =>
    customers
      .aggregate([
        { $match: { tier } },
        lookup('orders', '_id', 'customer'),
        { $unwind: '$other' },
        { $replaceWith: '$other' },
        { $sort: page.sort },
        { $limit: page.limit },
      ])
      .toArray(),
}

createServer(async (request, response) => {
  const [, way, tier] = request.url.split('/')
  response.end(JSON.stringify({ _items: await ways[way]?.(tier) }))
}).listen(Number(process.env.PORT), '127.0.0.1')
