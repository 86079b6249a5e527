import { join } from 'node:path'
import { MongoClient, type Db } from 'mongodb'
import { makeFolder, root, startServer } from '../../test/support/cli.ts'
import { freshDatabaseUri } from '../../test/support/mongod.ts'

export const firstAdmin = { email: 'admin@example.com', password: 'correct horse battery staple' }

export interface OwnServerOptions {
  /** From the project's root. Without one, the collections are inferred from what `seed` stored. */
  config?: string
  flags?: string[]
  env?: Record<string, string | undefined>
  /** Runs before the server starts. */
  seed?: (db: Db) => Promise<unknown>
}

/** A server on a fresh database, whose first admin is `firstAdmin`. */
export async function startOwnServer({ config, flags = [], env, seed }: OwnServerOptions) {
  const uri = freshDatabaseUri(process.env.FIELDBOOK_TEST_MONGODB_URI)
  const client = new MongoClient(uri)
  const folder = makeFolder()
  await seed?.(client.db())
  const server = await startServer(
    ['--database', uri, ...(config ? ['--config', join(root, config)] : []), ...flags],
    {
      cwd: folder.path,
      env: { FIELDBOOK_ADMIN_EMAIL: firstAdmin.email, FIELDBOOK_ADMIN_PASSWORD: firstAdmin.password, ...env },
    },
  )
  return {
    ...server,
    db: client.db(),
    async close() {
      await server.stop()
      await client.db().dropDatabase()
      await client.close()
      folder.remove()
    },
  }
}
