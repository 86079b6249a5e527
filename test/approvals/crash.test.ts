import { MongoClient } from 'mongodb'
import { expect, inject, test } from 'vitest'
import { makeFolder, startServer } from '../support/cli.ts'
import { freshDatabaseUri, startStandalone } from '../support/mongod.ts'

// With HANG set, a save stops for good before or after its write, by the account's `stopsAt`.
const config = `
import mongoose from 'mongoose'
const account = new mongoose.Schema({ _id: Number, balance: Number, stopsAt: String })
account.method('credit', function () { this.balance++ })
for (const moment of ['pre', 'post'])
  account[moment]('save', async function () {
    if (!process.env.HANG || this.stopsAt !== moment) return
    console.error('stopped at ' + this._id + '.')
    await new Promise(() => {})
  })
export default {
  models: [{ model: mongoose.model('Account', account), operations: { credit: {} } }],
  roleTypes: [{ name: 'clerk', docPermissions: { Account: { query: true, update: true, needsApproval: true } } }],
}
`
const stops = [undefined, 'pre', 'post', undefined, 'pre', undefined, undefined, 'post', undefined]

test.concurrent.for(['a replica set', 'a standalone server'])(
  'on %s, a server that is killed while it approves leaves each request pending or applied',
  { timeout: 120_000 },
  async (kind, { onTestFinished }) => {
    const mongod = kind === 'a standalone server' ? await startStandalone() : undefined
    if (mongod) onTestFinished(mongod.stop)
    const uri = freshDatabaseUri(mongod?.uri ?? inject('mongoUri'))
    const client = new MongoClient(uri)
    const folder = makeFolder({ 'fieldbook.config.ts': config })
    onTestFinished(() => client.close().then(folder.remove))
    const accounts = client.db().collection<any>('accounts')
    await accounts.insertMany(
      stops.map((stopsAt, _id) => ({ _id, balance: 0, stopsAt })),
      { ignoreUndefined: true },
    )
    const balances = async () =>
      (await accounts.find().sort({ _id: 1 }).toArray()).map(({ balance }) => balance)
    async function serve(env = {}) {
      const server = await startServer(['--database', uri], { cwd: folder.path, env })
      onTestFinished(async () => void (await server.stop('SIGKILL')))
      return server
    }

    const [first, { request }] = [await serve({ HANG: '1' }), await serve()]
    const ask = async (path, body = {}) => {
      const clerk = { 'x-jsonotron-rolenames': 'clerk', 'x-user-id': 'cleo' }
      return `/api/_/requests/${(await request('POST', `/api/${path}`, body, clerk)).body.requestId}`
    }
    const asked = [
      await ask('accounts/1/operations/credit'),
      await ask('accounts/2/operations/credit'),
      await ask('_/bulk/accounts', { ids: ['3', '4', '5'], operation: 'credit' }),
      await ask('_/bulk/accounts', { ids: ['6', '7', '8'], operation: 'credit' }),
    ]
    const approvals = asked.map((path) => first.request('POST', `${path}/approve`).catch(() => 'no reply'))
    await Promise.all([1, 2, 4, 7].map((id) => first.printed(new RegExp(`stopped at ${id}\\.`))))
    await first.stop('SIGKILL')
    expect(await Promise.all(approvals)).toEqual(asked.map(() => 'no reply'))

    const left = await balances()
    const appliedIn = (from) => left.slice(from, from + 3).filter(Boolean).length || undefined
    const read = await Promise.all(asked.map(async (path) => (await request('GET', path)).body._item))
    expect([left[1], left[2], left[4], left[7]]).toEqual([0, 1, 0, 1])
    expect(read.map(({ state, appliedSoFar }) => [state, appliedSoFar])).toEqual([
      ['pending', undefined],
      ['applied', undefined],
      ['pending', appliedIn(3)],
      appliedIn(6) === 3 ? ['applied', undefined] : ['pending', appliedIn(6)],
    ])

    // As if the dead server's holds had had the time to lapse.
    await client
      .db()
      .collection('fieldbook_attempts')
      .updateMany({}, { $set: { heartbeat: new Date(0) } })
    const again = await Promise.all(asked.map((path) => request('POST', `${path}/approve`)))
    expect(again.map(({ status }) => status)).toEqual(
      read.map(({ state }) => (state === 'pending' ? 200 : 409)),
    )
    expect(await balances()).toEqual([0, 1, 1, 1, 1, 1, 1, 1, 1])
  },
)
