import { MongoClient } from 'mongodb'
import { expect, onTestFinished, test } from 'vitest'
import { makeFolder, requester, startServer } from '../support/cli.ts'
import { freshDatabaseUri, startReplicaSet } from '../support/mongod.ts'
import { countersConfig, expectNothingLost, startWriters } from './counters.ts'

const user = { email: 'ann@example.com', password: 'correct horse battery staple' }

async function primaryOf(set) {
  const client = new MongoClient(set.uri)
  const { primary } = await client
    .db()
    .command({ hello: 1 })
    .finally(() => client.close())
  return set.members.find(({ host }) => host === primary)
}

test(
  'two servers on three members outlive the primary and one of themselves',
  { timeout: 180_000 },
  async () => {
    const set = await startReplicaSet(3)
    const folder = makeFolder({ 'fieldbook.config.ts': countersConfig })
    onTestFinished(() => set.stop().then(folder.remove))
    const uri = freshDatabaseUri(set.uri)
    const env = { FIELDBOOK_ADMIN_EMAIL: user.email, FIELDBOOK_ADMIN_PASSWORD: user.password }
    const servers = await Promise.all(
      [0, 1].map(() => startServer(['--database', uri], { cwd: folder.path, env })),
    )
    onTestFinished(async () => void (await Promise.all(servers.map((server) => server.stop('SIGKILL')))))

    const signedIn = await requester(servers[0].url, {})('POST', '/api/_/auth/sign-in', user)
    const cookie = signedIn.headers
      .getSetCookie()
      .map((line) => line.split(';')[0])
      .join('; ')
    const asUser = servers.map(({ url }) => requester(url, { cookie }))
    let turn = 0
    const writers = await startWriters((...args) => asUser[turn++ % 2](...args))
    onTestFinished(writers.stop)

    await writers.progress()
    expect(writers.failures).toEqual([])
    await (await primaryOf(set)).kill()
    await writers.progress(20)
    await servers[0].stop('SIGKILL')
    await writers.progress()
    await writers.stop()

    // In particular no 401: the session holds on both servers, through the election.
    expect(writers.failures.filter((failure) => ![503, 409, 'no reply'].includes(failure))).toEqual([])
    await expectNothingLost(asUser[1], uri, writers.acknowledged)
  },
)
