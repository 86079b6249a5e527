import { MongoClient } from 'mongodb'
import { describe, expect, inject, onTestFinished, test } from 'vitest'
import { connectedUri } from '../../lib/server/database/model-connections.ts'
import { compileConfig } from '../../lib/server/config/compile.ts'
import { startApp } from '../harness.ts'
import { makeFolder, runCli } from '../support/cli.ts'
import { freshDatabaseUri } from '../support/mongod.ts'
import { it } from '../support/projects.ts'
import { releases } from './versions.ts'

/** The database that the URI names, and another beside it with one note. */
async function twoDatabases() {
  const uri = freshDatabaseUri(inject('mongoUri'))
  const client = new MongoClient(uri)
  const [main, other] = [client.db(), client.db(`${client.db().databaseName}_other`)]
  await other.collection<any>('notes').insertOne({ _id: 'a', text: 'old' })
  onTestFinished(async () => {
    await Promise.all([main.dropDatabase(), other.dropDatabase()])
    await client.close()
  })
  return { uri, main, other }
}

describe.each(releases)('useDb() on Mongoose %s', (_, library) => {
  function modelsIn(name: string) {
    const mongoose = new library.Mongoose()
    const Log = mongoose.model('Log', new mongoose.Schema({ text: String }))
    const note = new mongoose.Schema({ _id: String, text: { type: String, index: true } })
    note.post('save', async ({ text }) => void (await Log.create({ text })))
    return { mongoose, Log, Note: mongoose.connection.useDb(name).model('Note', note) }
  }

  test.each(['Fieldbook', 'the team'])(
    'a model is edited in its own database, when %s connects',
    async (who) => {
      const { uri, main, other } = await twoDatabases()
      const { mongoose, Note } = modelsIn(other.databaseName)
      if (who === 'the team') {
        await mongoose.connect(uri)
        await Promise.all([Note.init(), mongoose.model('Log').init()])
        onTestFinished(() => mongoose.disconnect())
        expect(connectedUri(compileConfig({ models: [Note] }))).toBe(uri)
      }
      const app = await startApp({ models: [Note] }, { uri })
      onTestFinished(app.close)
      const { changeId } = await app.patch('notes/a', { text: 'new' })
      const texts = () =>
        Promise.all([other.collection('notes'), main.collection('logs')].map((one) => one.distinct('text')))
      expect(await texts()).toEqual([['new'], ['new']])
      expect((await app.get(`_/changes/${changeId}`)).item.effects).toMatchObject([
        { collection: `${main.databaseName}.logs` },
      ])
      expect(await other.collection('notes').indexExists('text_1')).toBe(who === 'the team')
      await app.post(`_/changes/${changeId}/undo`)
      expect((await texts()).flat()).not.toContain('new')
    },
  )

  test.each(['Fieldbook', 'the team'])(
    'models of two databases are served together, when %s connects',
    async (who) => {
      const { uri, main, other } = await twoDatabases()
      const { mongoose, Log, Note } = modelsIn(other.databaseName)
      await main.collection<any>('notes').insertOne({ _id: 'a', text: 'a namesake' })
      await other.collection('notes').createIndex({ text: 1 })
      if (who === 'the team') {
        await mongoose.connect(uri)
        await Promise.all([Note.init(), Log.init()])
        onTestFinished(() => mongoose.disconnect())
      }
      const app = await startApp({ models: [Log, Note] }, { uri })
      onTestFinished(app.close)
      const texts = async (path) => (await app.get(path)).items.map(({ text }) => text)
      const { changeId } = await app.patch('notes/a', { text: 'new' })
      await app.post('notes', { _id: 'b', text: 'added' })
      expect(await texts('notes?sort=text')).toEqual(['added', 'new'])
      expect(await texts('logs?sort=text')).toEqual(['added', 'new'])
      expect((await app.get(`_/changes/${changeId}`)).item.effects).toEqual([
        { collection: 'logs', action: 'create', count: 1 },
      ])
      await app.post(`_/changes/${changeId}/undo`)
      expect(await other.collection('notes').distinct('text')).toEqual(['added', 'old'])
      expect(await main.collection('notes').distinct('text')).toEqual(['a namesake'])
      expect((await other.collections()).map(({ collectionName }) => collectionName)).toEqual(['notes'])
    },
  )

  test('a hook’s write to a model of another database is in that model’s history, and is undone', async () => {
    const { uri, other } = await twoDatabases()
    const { mongoose, Note } = modelsIn(other.databaseName)
    const schema = new mongoose.Schema({ text: String })
    schema.post('save', async ({ text }) => void (await Note.updateOne({ _id: 'a' }, { text })))
    const app = await startApp({ models: [mongoose.model('Task', schema), Note] }, { uri })
    onTestFinished(app.close)
    const { changeId } = await app.post('tasks', { text: 'copied' })
    expect((await app.get(`_/changes/${changeId}`)).item.effects).toEqual([
      { collection: 'notes', action: 'update', count: 1 },
    ])
    await app.post(`_/changes/${changeId}/undo`)
    expect(await other.collection('notes').distinct('text')).toEqual(['old'])
  })
})

test('a backup names a database that it leaves out', async () => {
  const { uri, other } = await twoDatabases()
  const folder = makeFolder({
    'fieldbook.config.mjs': `import mongoose from 'mongoose'
      const other = mongoose.connection.useDb('${other.databaseName}')
      export default { models: [mongoose.model('Log', {}), other.model('Note', new mongoose.Schema({ _id: String }))] }`,
  })
  onTestFinished(folder.remove)
  const { stdout, stderr } = await runCli(['backup', 'saved.zip', '--database', uri], { cwd: folder.path })
  expect(stdout + stderr).toContain(`The database "${other.databaseName}" is not in this file.`)
})

test('a backup saves the database that useDb() names', async () => {
  const { uri, other } = await twoDatabases()
  const folder = makeFolder({
    'fieldbook.config.mjs': `import mongoose from 'mongoose'
      const other = mongoose.connection.useDb('${other.databaseName}')
      export default { models: [other.model('Note', new mongoose.Schema({ _id: String }))] }`,
  })
  onTestFinished(folder.remove)
  const { stdout } = await runCli(['backup', 'saved.zip', '--database', uri], { cwd: folder.path })
  expect(stdout).toContain(`1 document in 1 collection from "${other.databaseName}"`)
})

it('init lists an exported model of another database, and names one that it cannot reach', async ({
  project,
}) => {
  const app = project({
    'models/log.js': `const mongoose = require('mongoose')
      mongoose.connection.useDb('audit').model('Trail', new mongoose.Schema({ what: String }))
      module.exports = mongoose.connection.useDb('logs').model('Log', new mongoose.Schema({ text: String }))`,
  })
  expect(await app.init()).toContain('Trail: neither it nor its connection is exported')
  expect(app.config()).toContain('models: [Log]')
})
