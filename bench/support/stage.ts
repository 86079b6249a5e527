import { MongoClient, type Db } from 'mongodb'
import { openEmbedded } from '../../lib/server/mongod/embedded.ts'
import { makeFolder } from '../../test/support/cli.ts'
import type { Contender } from '../contenders/contender.ts'
import { Client } from './client.ts'
import { storeOrders } from './orders.ts'
import type { Place, Server } from './server.ts'

/** A contender that is running, and a client that is signed in to it. */
export interface Entrant extends Contender {
  server: Server
  client: Client
  db: Db
}

export interface Stage {
  /** A new database with this many orders. */
  databaseOf(orders: number): Promise<Db>
  placeOf(db: Db): Place
  enter(contender: Contender, db: Db): Promise<Entrant>
  /** All that `mongod` has used, where the system tells it. */
  databaseCpuMicroseconds(): Promise<number>
}

/** Runs a part on a `mongod` of its own, and then takes away every process and file, also after Ctrl-C. */
export async function onStage(part: (stage: Stage) => Promise<void>): Promise<void> {
  const folder = makeFolder()
  const cleanUps: (() => unknown)[] = [folder.remove]
  let cleaning: Promise<void> | undefined
  const cleanUp = (): Promise<void> =>
    (cleaning ??= (async () => {
      while (cleanUps.length > 0) await cleanUps.pop()?.()
    })())
  const interrupt = (): void => void cleanUp().finally(() => process.exit(130))
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt)

  try {
    const mongod = await openEmbedded(folder.path, 'share')
    cleanUps.push(mongod.stop)
    const mongo = await MongoClient.connect(mongod.uriOf('admin'))
    cleanUps.push(() => mongo.close())
    const placeOf = (db: Db): Place => ({ uri: mongod.uriOf(db.databaseName), folder: folder.path })
    let databases = 0
    await part({
      placeOf,
      async databaseOf(orders) {
        const db = mongo.db(`bench${++databases}`)
        await storeOrders(db, orders)
        return db
      },
      async enter(contender, db) {
        await contender.prepare?.()
        const server = await contender.start(placeOf(db))
        const client = new Client(server.url)
        cleanUps.push(server.stop, () => client.close())
        await contender.signIn?.(client, placeOf(db))
        return { ...contender, server, client, db }
      },
      async databaseCpuMicroseconds() {
        const { extra_info } = await mongo.db().command({ serverStatus: 1 })
        return Number(extra_info.user_time_us) + Number(extra_info.system_time_us)
      },
    })
  } finally {
    await cleanUp()
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt)
  }
}
