import { randomBytes } from 'node:crypto'
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { MongoClient } from 'mongodb'
import { findMongod } from '../../lib/server/mongod/binary.ts'
import { freePort } from '../../lib/server/mongod/ports.ts'
import { startMongod } from '../../lib/server/mongod/process.ts'
import { untilWritable } from '../../lib/server/mongod/replica-set.ts'

/** The URI of a database that nothing has used, on the server or set that `uri` names. */
export function freshDatabaseUri(uri: string) {
  return uri.replace(/^(mongodb:\/\/[^/]+)\/?[^?]*/, `$1/test_${randomBytes(6).toString('hex')}`)
}

/** A `mongod` of the caller's own, in a temporary folder. Without flags it is a standalone server. */
export async function startStandalone(flags: string[] = []) {
  const options = {
    binary: await findMongod(),
    folder: await mkdtemp(join(tmpdir(), 'fieldbook-mongod-')),
    port: await freePort(),
    flags: [
      '--wiredTigerCacheSizeGB',
      '0.5',
      '--setParameter',
      'diagnosticDataCollectionEnabled=false',
      ...flags,
    ],
  }
  let mongod = await startMongod(options)
  const host = `127.0.0.1:${options.port}`
  return {
    host,
    uri: `mongodb://${host}/`,
    kill: () => mongod.stop('SIGKILL'),
    /** After `kill`: the same data, on the same port. */
    async restart() {
      mongod = await startMongod(options)
    },
    async stop() {
      await mongod.stop('SIGKILL')
      await rm(options.folder, { recursive: true, force: true })
    },
  }
}

/** A replica set of the caller's own, whose first member starts as the primary. */
export async function startReplicaSet(size = 1) {
  const members = []
  while (members.length < size)
    members.push(await startStandalone(['--replSet', 'test', '--oplogSize', '256']))
  const client = new MongoClient(members[0].uri, { directConnection: true })
  const config = { _id: 'test', members: members.map(({ host }, _id) => ({ _id, host })) }
  await client.db('admin').command({ replSetInitiate: config })
  if (size > 1) await stepUp(client.db('admin'))
  await untilWritable(client.db('admin'))
  await client.close()
  return {
    members,
    uri: `mongodb://${members.map(({ host }) => host).join(',')}/?replicaSet=test`,
    stop: async () => void (await Promise.all(members.map((member) => member.stop()))),
  }
}

/** Calls an election as soon as one can be won, which saves the ten seconds that a new set waits. */
async function stepUp(admin) {
  for (let attempts = 300; ; attempts--) {
    try {
      return await admin.command({ replSetStepUp: 1 })
    } catch (error) {
      if (attempts === 0) throw error
      await new Promise((resolve) => setTimeout(resolve, 100))
    }
  }
}
