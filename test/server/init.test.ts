import { once } from 'node:events'
import { existsSync, readdirSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { expect } from 'vitest'
import { launch, root, runCli, startServer } from '../support/cli.ts'
import { it } from '../support/projects.ts'

const commonJs = (name: string, paths = '{ name: String }', before = '') =>
  `const mongoose = require('mongoose')
  ${before}
  module.exports = mongoose.model('${name}', new mongoose.Schema(${paths}))`
const esModule = (name: string, before = '') =>
  `import mongoose from 'mongoose'
  ${before}
  export const ${name} = mongoose.model('${name}', new mongoose.Schema({ name: String }))`

it('writes a short config for CommonJS, says what it guessed, and serve reads the database', async ({
  project,
  database,
}) => {
  await database.db.collection('users').insertOne({ name: 'Ann', password: 'hunter2' })
  const app = project({
    '.env': `MONGO_URL=${database.uri}`,
    'server.js': `require('mongoose').connect(process.env.MONGO_URL)\nrequire('http').createServer().listen(0)`,
    'models/user.js': commonJs('User', '{ name: String, password: String }'),
    'models/post.js': `const mongoose = require('mongoose')
      const schema = new mongoose.Schema({ live: Boolean, shop: [{ type: 'ObjectId', ref: 'Shop' }] }, { timestamps: true })
      schema.methods.publish = function () { this.live = true }
      schema.methods.isLive = function () { return this.live === true }
      mongoose.model('Post', schema)`,
  })
  const printed = await app.init()
  expect(app.config()).toMatchInlineSnapshot(`
    "// @fieldbook-env .env
    import mongoose from 'mongoose'
    import './models/post.js'
    import './models/user.js'

    export default {
      database: process.env.MONGO_URL,
      models: [mongoose],
    }
    "
  `)
  expect(printed).toMatch(/guessed:\n {2}User: .*password/)
  expect(printed).toContain('(none is turned on):\n  Post: publish\n')
  expect(printed.match(/.*Shop.*/g)).toEqual([expect.stringContaining('Post: It refers to "Shop"')])
  const served = JSON.stringify(await app.served('/api/users'))
  expect(served).toContain('Ann')
  expect(served).not.toContain('hunter2')

  const written = app.config()
  const again = await runCli(['init', '--yes'], { cwd: app.cwd })
  expect([again.code, again.stderr, app.config()]).toEqual([
    1,
    expect.stringContaining('exists already'),
    written,
  ])
})

it('runs no entry point, test or script, opens no connection and writes no file', async ({
  project,
  onTestFinished,
}) => {
  let connections = 0
  const listener = createServer((socket) => (connections++, socket.destroy())).listen(0, '127.0.0.1')
  onTestFinished(() => void listener.close())
  await once(listener, 'listening')
  const { port } = listener.address() as any
  // A file that ran would show as a model.
  const app = project({
    'package.json': JSON.stringify({ main: 'main.js', scripts: { work: 'nodemon jobs/work.js' } }),
    '.env': `DB_URI=mongodb://127.0.0.1:${port}/shop`,
    'main.js': commonJs('Main'),
    'jobs/work.js': commonJs('Work'),
    'web.js': `${commonJs('Web')}\nrequire('http').createServer().listen(0)`,
    'scripts/fill.js': commonJs('Fill'),
    'seed.js': commonJs('Seed'),
    'tools/once.js': `const mongoose = require('mongoose')\nmongoose.model('Once', new mongoose.Schema({}))\nmongoose.connect('')`,
    'tools/reads.js': `${commonJs('Reads')}\nmongoose.connection.once('open', () => module.exports.find().exec())\nmongoose.connect(process.env.DB_URI)`,
    'dist/built.js': commonJs('Built'),
    'src/a/a.test.js': commonJs('Test'),
    'src/a/__tests__/helper.js': commonJs('Helper'),
    'src/a/needs-main.js': commonJs('NeedsMain', '{}', `require('./between')`),
    'src/a/between.js': `require('../../main')`,
    'src/a/fills.js': `${commonJs('Fills')}\nmongoose.connection.asPromise().then(() => module.exports.deleteMany())`,
    'src/b/order.mjs': `${esModule('Order', 'await mongoose.connect(process.env.DB_URI)')}\nawait Order.syncIndexes()`,
    'src/c/session.js': commonJs(
      'Session',
      '{ at: { type: Date, expires: 1 } }',
      `require('net').connect(${port}, '127.0.0.1').write('hello')
      fetch('http://127.0.0.1:${port}')
      require('fs').mkdirSync('logs')
      require('fs').createWriteStream('app.log').write('started')
      setInterval(() => {}, 1000)`,
    ),
  })
  const before = readdirSync(app.cwd, { recursive: true })
  const printed = await app.init()
  expect(printed).toContain('Models:\n  Order, Session\n')
  expect(printed).toContain('main.js: it is an entry point or a script.')
  expect(printed).toContain('src/a/needs-main.js: it imports main.js, an entry point or a script.')
  expect(printed).toContain('src/a/fills.js: it calls deleteMany() as it loads')
  expect(app.config()).toContain('// The database is the one that the models connect to.')
  expect(printed).toContain('tools/reads.js: it queries the database as it loads')
  expect(connections).toBe(0)
  expect(readdirSync(app.cwd, { recursive: true }).sort()).toEqual([...before, 'fieldbook.config.ts'].sort())
})

it(
  'names each file that will not load, and goes on with the rest',
  { timeout: 60_000 },
  async ({ project }) => {
    const app = project({
      'models/a-early.js': commonJs('Early', '{}', `mongoose.model('Sound')`),
      'models/exits.js': commonJs('Exits', '{}', 'process.exit(1)'),
      'models/killed.js': commonJs('Killed', '{}', `process.kill(process.pid, 'SIGKILL')`),
      'models/lacks.js': commonJs('Lacks', '{}', `require('not-installed')`),
      'models/sound.js': commonJs('Sound'),
      'models/throws.js': `${commonJs('Throws')}\nthrow new Error('No mongodb://ann:s3cret@db/shop')`,
      'models/twin.js': commonJs('Twin', `{}, { collection: 'sounds' }`),
      'models/waits.mjs': esModule('Waits', 'await new Promise(() => setInterval(() => {}, 1000))'),
    })
    expect(/Left out:\n.*?\n\n/s.exec(await app.init())![0]).toMatchInlineSnapshot(`
      "Left out:
        Twin: has the same name as Sound. Rename one. For discriminators, list their base model.
        models/exits.js: it ends the process as it loads.
        models/killed.js: it ends the process as it loads.
        models/lacks.js: Cannot find module 'not-installed' (models/lacks.js:2).
        models/throws.js: No db (models/throws.js:4).
        models/waits.mjs: it was still waiting for something after 8 seconds.

      "
    `)
    expect(await app.collections()).toEqual(['earlies', 'sounds'])
  },
)

it('finds factories and wrappers, leaves out what is only embedded, and writes correct types', async ({
  project,
}) => {
  const options = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    module: 'nodenext',
    paths: { '@/*': ['./src/*'] },
  }
  const app = project({
    'package.json': '{ "type": "module" }',
    'tsconfig.json': JSON.stringify({ compilerOptions: options }),
    'src/node.d.ts': 'declare const process: { env: Record<string, string | undefined> }',
    'src/define.ts': `import mongoose from 'mongoose'
      export function define(name: string, paths: object) { return mongoose.model(name, new mongoose.Schema({ ...paths })) }`,
    'src/billing/invoice.ts': `import { define } from '@/define.js'\ndefine('Invoice', { total: Number })`,
    'src/billing/tax.ts': `import { Schema, type Connection } from 'mongoose'
      export default (link: Connection) => link.model('Tax', new Schema({ rate: Number }))
      export const purge = (connection: Connection) => connection.model('Tax').deleteMany()`,
    'src/people/team.ts': `import type { Mongoose } from 'mongoose'
      export function createTeam(m: Mongoose) { return m.model('Team', new m.Schema({ size: Number })) }`,
    'src/people/role.ts': `import { model, Schema } from 'mongoose'
      export default (app: { key: string }) => model('Role', new Schema({ [app.key]: String }))`,
    'src/people/parts.ts': `import { model, Schema } from 'mongoose'
      export const Address = model('Address', new Schema({ street: String }))
      export const Tag = model('Tag', new Schema({ word: String }))`,
    'src/people/person.ts': `import { model, Schema } from 'mongoose'
      import { Address, Tag } from './parts.js'
      export const tags = () => Tag.find()
      export default model('Person', new Schema({ homes: [Address.schema], tag: Tag.schema }))`,
  })
  app.link('mongoose', join(root, 'node_modules/mongoose'))
  const printed = await app.init()
  expect(printed).toContain('Address: it is only ever embedded, in Person.')
  expect(printed).toMatch(/src\/people\/role.ts: .* has to be called by hand/)
  expect(app.config()).toMatchInlineSnapshot(`
    "import mongoose from 'mongoose'
    import './src/billing/invoice.js'
    import { Tag } from './src/people/parts.js'
    import Person from './src/people/person.js'
    import registerTax from './src/billing/tax.js'
    import { createTeam } from './src/people/team.js'

    registerTax(mongoose.connection)
    createTeam(mongoose)

    export default {
      database: process.env.MONGODB_URI,
      models: [mongoose.model('Invoice'), Tag, Person, mongoose.model('Tax'), mongoose.model('Team')],
    }
    "
  `)
  expect(await app.collections()).toEqual(['invoices', 'people', 'tags', 'taxes', 'teams'])
  const script = join(root, 'node_modules/typescript/bin/tsc')
  expect(await runCli([], { cwd: app.cwd, script })).toMatchObject({ code: 0, stdout: '' })
})

it('finds the models and the variables of a monorepo from one of its packages', async ({
  project,
  database,
}) => {
  await database.db.collection('birds').insertOne({ name: 'Wren' })
  const app = project(
    {
      'package.json': '{ "workspaces": ["apps/*", "packages/*"] }',
      '.env': `MONGODB_URI=${database.uri}_other\nREGION=north`,
      'apps/web/package.json': '{ "dependencies": { "@acme/db": "*" } }',
      'apps/web/.env.local': `MONGODB_URI=${database.uri}`,
      'apps/other/models/fish.js': commonJs('Fish'),
      'packages/db/package.json': '{ "main": "index.js" }',
      'packages/db/index.js': `const mongoose = require('mongoose')
        if (!process.env.REGION) throw new Error('No region')
        const connection = mongoose.createConnection(process.env.MONGODB_URI)
        connection.model('Bird', new mongoose.Schema({ name: String }))
        module.exports = { connection }`,
    },
    'apps/web',
  )
  app.link('@acme/db', '../../packages/db')
  app.link('mongoose', join(root, 'node_modules/mongoose8'))
  await app.init()
  expect(app.config()).toMatchInlineSnapshot(`
    "// @fieldbook-env .env.local
    // @fieldbook-env ../../.env
    import { connection } from '../../packages/db/index.js'

    export default {
      // The database is the one that the models connect to.
      models: [connection.model('Bird')],
    }
    "
  `)
  expect(JSON.stringify(await app.served('/api/birds'))).toContain('Wren')
})

it('loads a global plugin first, names one that it cannot load, and calls no factory twice', async ({
  project,
}) => {
  const app = project({
    'app.js': `const mongoose = require('mongoose')\nmongoose.plugin(audit)\nserver.listen(0)`,
    'models/index.js': `exports.Note = require('./note')(require('mongoose'))`,
    'models/note.js': `module.exports = (mongoose) => mongoose.model('Note', mongoose.Schema({ text: String }))`,
    'setup.js': `const mongoose = require('mongoose')\nmongoose.plugin((schema) => schema.add({ removed: Boolean }))`,
  })
  const printed = await app.init()
  expect(app.config()).toContain(`import './setup.js'\nimport { Note } from './models/index.js'\n\nexport`)
  expect(printed).toContain('app.js gives every model a plugin, and is not loaded.')
  expect(printed).toMatch(/guessed:\n {2}Note: .*"removed"/)
  expect(printed).not.toContain('Left out')
})

it('registers the schemas that an entry point does, read-only where that adds hooks', async ({ project }) => {
  const schema = `module.exports = new (require('mongoose').Schema)({ text: String })`
  const app = project({
    'app.js': `const mongoose = require('mongoose')
      const logs = require('./schemas/log')
      const users = require('./schemas/user')
      const { shared } = require('some-package')
      users.pre('save', hash)
      mongoose.model('Log', logs, 'journal')
      mongoose.model('User', users)
      mongoose.model('Shared', shared)
      server.listen(0)`,
    'schemas/log.js': schema,
    'schemas/user.js': schema,
    'archive/log.js': schema,
    'make.js': `const { model, Schema } = require('mongoose')
      exports.make = ({ name, paths }) => model(name, new Schema(paths))`,
    'cart/cart.js': `const { make } = require('../make')\nmake({ name: 'Cart', paths: {} })`,
  })
  const printed = await app.init()
  expect(printed).toContain('Left out:\n  app.js: the schema that it registers as Shared was not found.\n\n')
  expect(printed).toContain('Not in the config:\n  User is read-only, because app.js may give it hooks')
  expect(app.config()).not.toContain('archive')
  expect(await app.collections()).toEqual(['carts', 'journal', 'users'])
})

it('follows a dbName beside a URI that names no database', async ({ project, database }) => {
  await database.db.collection('users').insertOne({ name: 'Ann' })
  const { databaseName } = database.db
  const app = project({
    '.env.local': `MONGODB_URI=${database.uri.replace(databaseName, '')}\nDB_NAME=${databaseName}`,
    'lib/db.js': `const dbName = process.env.DB_NAME ?? 'shop'
      export const open = () => mongoose.connect(process.env.MONGODB_URI, { dbName })`,
    'models/user.js': commonJs('User'),
  })
  await app.init()
  expect(app.config()).toContain(`databaseName: process.env.DB_NAME || 'shop',`)
  expect(JSON.stringify(await app.served('/api/users'))).toContain('Ann')
})

it('writes the soft deletes that it guessed, so that serve hides and marks', async ({
  project,
  database,
}) => {
  const notes = database.db.collection('notes')
  const { insertedIds } = await notes.insertMany([{ name: 'Kept' }, { name: 'Gone', removed: true }])
  const app = project({
    '.env': `MONGO_URL=${database.uri}`,
    'models/note.js': commonJs('Note', '{ name: String, removed: Boolean }'),
    'models/post.js': commonJs('Post', '{ deletedAt: { type: Date, default: null } }'),
    'models/erasure.js': commonJs('Erasure', '{ deletedAt: { type: Date, default: Date.now } }'),
  })
  const printed = await app.init()
  expect(printed.match(/\w+: "\w+" seems to mark.*/g)).toEqual([
    expect.stringMatching(/^Note: "removed" .* so Delete sets it/),
    expect.stringMatching(/^Post: "deletedAt" .* so Delete sets it/),
  ])
  expect(app.config()).toContain(
    `mongoose,\n    { model: Note, softDelete: 'removed' },\n    { model: Post, softDelete: 'deletedAt' },\n  ],`,
  )
  const server = await startServer([], { cwd: app.cwd })
  try {
    expect((await server.request('GET', '/api/notes')).body._items).toMatchObject([{ name: 'Kept' }])
    await server.request('DELETE', `/api/notes/${insertedIds[0]}`)
  } finally {
    await server.stop()
  }
  expect(await notes.countDocuments({ removed: true })).toBe(2)
})

it('leaves the application the port and the other databases that its .env names', async ({
  project,
  database,
  onTestFinished,
}) => {
  const application = createServer().listen(0, '127.0.0.1')
  onTestFinished(() => void application.close())
  await once(application, 'listening')
  const { port } = application.address() as any
  await database.db.collection('users').insertOne({ name: 'Ann' })
  const app = project({
    '.env': `PORT=${port}\nSHOP_DB=${database.uri}\nMONGODB_URI=${database.uri}_other\nDATABASE=shop`,
    'app.js': `connect(process.env.SHOP_DB)\napp.use(cors('http://localhost:3001')).listen(process.env.PORT || 3000)`,
    'models/user.js': commonJs(
      'User',
      '{ name: String }',
      `if (!process.env.PORT) throw new Error('No port')`,
    ),
  })
  await app.init()
  expect(app.config()).toContain('port: 3002,')
  const file = join(app.cwd, 'fieldbook.config.ts')
  writeFileSync(file, app.config().replace('3002', '0'))
  const server = await startServer([], { cwd: app.cwd, env: { PORT: undefined } })
  const { body } = await server.request('GET', '/api/users').finally(() => server.stop())
  expect(body._items).toMatchObject([{ name: 'Ann' }])

  const serveOnIt = async (env) => (await runCli(['serve'], { cwd: app.cwd, env })).stderr
  expect(await serveOnIt({ PORT: String(port) })).toContain(`Port ${port} is already in use`)
  // A config that names no file takes `.env` for its own.
  writeFileSync(file, 'export default { port: 0 }')
  expect(await serveOnIt({})).toContain(`Port ${port} is already in use`)
})

it('takes files that export null and wrappers without a name, and names what it cannot call', async ({
  project,
}) => {
  const app = project({
    '.env': 'ANOTHER=mongodb://127.0.0.1/other\nMAIN=mongodb://127.0.0.1/shop',
    'db.js': 'const { MAIN } = process.env\nconnect(MAIN)',
    'models/ant.js': `${commonJs('Ant')}\nmodule.exports = null`,
    'models/bee.ts': `${esModule('Bee')}\nexport default null`,
    'models/test.js': commonJs('Test'),
    'models/late.js': `module.exports = (mongoose, link) => link.model('Late', new mongoose.Schema({}))`,
    'store.js': `const { model, Schema } = require('mongoose')
      module.exports = class { constructor(name, paths) { model(name, new Schema(paths)) } }`,
    'cars/cars.js': `const Store = require('../store')\nnew Store('Car', { make: String })`,
  })
  expect(await app.init()).toContain(
    'Left out:\n  models/late.js: it makes Late in code that has to be called by hand.\n\n',
  )
  expect(app.config()).toContain('database: process.env.MAIN,')
  expect(await app.collections()).toEqual(['ants', 'bees', 'cars', 'tests'])
})

const severalUris = {
  '.env': [
    'MONGO_TEST_URI=mongodb://ci/test',
    'SHOP_DB=mongodb://ann:s3cret@db/shop',
    'DB_URL=postgres://db',
  ].join('\n'),
  'db.js': `require('mongoose').connect(process.env.SHOP_DB || 'mongodb://localhost/shop')`,
  'models/user.js': commonJs('User'),
}

it('shows each variable that could be the URI, says which it took, and repeats no credential', async ({
  project,
}) => {
  const app = project(severalUris)
  const printed = await app.init()
  expect(printed).toContain('1. SHOP_DB (set in .env), at db\n  2. MONGO_TEST_URI (set in .env), at ci\n\n')
  expect(printed).toContain('Database:\n  SHOP_DB')
  expect(app.config()).toContain(`database: process.env.SHOP_DB || 'mongodb://localhost/shop',`)
  expect(printed).not.toMatch(/ann|s3cret/)
})

it.for([
  [{ 'db.js': `connect('mongodb://ann:s3cret@db/shop')` }, 'It may hold a password, so it was not copied.'],
  [{ 'config.env': 'DATABASE=mongodb://ann:<PASSWORD>@db/shop' }, 'It has a placeholder'],
  [{ 'db.js': 'connect(process.env.MONGO_URL)' }, 'Set MONGO_URL before you serve'],
] as const)('says what would keep serve from the database: %j', async ([files, warning], { project }) => {
  const app = project({ ...files, 'models/user.js': commonJs('User') })
  const printed = await app.init()
  expect(printed).toContain(warning)
  expect(printed + app.config()).not.toContain('s3cret')
})

it('asks at a terminal which database it is, and whether to write', async ({ project }) => {
  const app = project({ ...severalUris, 'terminal.cjs': 'if (!process.send) process.stdin.isTTY = true' })
  const answer = (answers: string) => {
    const { child, ended } = launch(['init'], { cwd: app.cwd, env: { NODE_OPTIONS: '-r ./terminal.cjs' } })
    child.stdin.end(answers)
    return ended
  }
  expect((await answer('\nn\n')).code).toBe(1)
  expect(existsSync(join(app.cwd, 'fieldbook.config.ts'))).toBe(false)
  expect((await answer('7\n2\n\n')).code).toBe(0)
  expect(app.config()).toContain('database: process.env.MONGO_TEST_URI,')
})

it('offers the bare database where there are no models', async ({ project }) => {
  const app = project({ '.env': 'MONGO_URL=mongodb://db/shop' })
  expect(await app.init()).toContain('npx fieldbook serve --database <the value of MONGO_URL>')
  expect(existsSync(join(app.cwd, 'fieldbook.config.ts'))).toBe(false)
})
