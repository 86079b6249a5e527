import { MongoClient } from 'mongodb'
import { inject } from 'vitest'
import { launch } from '../../support/cli.ts'
import { freshDatabaseUri } from '../../support/mongod.ts'

export const basePath = '/back/office'

/** The arguments of `node` that start each application of `test/apps/hosts`. */
export const hosts = {
  'Express 4': ['express4.js'],
  'Express 5': ['express5.mjs'],
  NestJS: ['nest/main.js'],
  Fastify: ['fastify.mjs'],
  'node:http': ['http.mjs'],
  Hono: ['hono.mjs'],
  'Next.js': ['node_modules/.bin/next', 'start', 'next', '--hostname', '127.0.0.1'],
}

/** Starts one of them on an empty database. */
export async function startHost(name: keyof typeof hosts) {
  const [script, ...args] = hosts[name]
  const uri = freshDatabaseUri(inject('mongoUri'))
  const env = {
    PORT: '0',
    MONGODB_URI: uri,
    SESSION_SECRET: 'a secret that only these tests ever use',
    NEXT_TELEMETRY_DISABLED: '1',
    FIELDBOOK_ADMIN_TOKEN: undefined,
  }
  const application = launch(args, { cwd: inject('hostsFolder'), script, env })
  const [url] = await application.printed(/http:\/\/127\.0\.0\.1:\d+(?=\n)/)
  const client = new MongoClient(uri, { useBigInt64: true })
  return {
    url,
    db: client.db(),
    output: application.output,
    stop: () => Promise.all([application.stop('SIGKILL'), client.close()]),
  }
}
