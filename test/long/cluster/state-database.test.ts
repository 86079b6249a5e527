import { expect, inject, onTestFinished, test } from 'vitest'
import { withDb } from '../../../lib/server/database/locate.ts'
import { startApp } from '../../harness.ts'
import { shardCollection } from '../../support/cluster.ts'
import { freshDatabaseUri, startStandalone } from '../../support/mongod.ts'

const shops = {
  schema: { _id: 'string', region: 'string' },
  resourceMethods: ['GET', 'POST'],
  itemMethods: ['GET', 'PATCH'],
}

test.for(['the same cluster', 'another server'])(
  'with the state on %s, an id stays on one shard',
  async (where) => {
    const other = where === 'another server' ? await startStandalone() : undefined
    onTestFinished(() => other?.stop())
    const uri = freshDatabaseUri(inject('mongoUri'))
    const stateUri = freshDatabaseUri(other?.uri ?? inject('mongoUri'))
    await withDb(uri, (db) => shardCollection(db, 'shops'))
    const apps = [
      await startApp({ domain: { shops } }, { uri, stateUri }),
      await startApp({ domain: { shops } }, { uri, stateUri }),
    ]
    for (const app of apps) onTestFinished(app.close)
    const [app] = apps
    const documents = app.db.collection<any>('shops')

    for (const _id of 'abcde') {
      const replies = await Promise.all(
        ['east', 'west'].map((region, n) => apps[n].post('shops', { _id, region })),
      )
      const created = replies.filter(({ status }) => status === 201).length
      expect(created).toBeLessThan(2)
      expect(await documents.countDocuments({ _id })).toBe(created)
    }
    expect((await app.post('shops', { _id: 'one', region: 'east' })).status).toBe(201)
    expect((await app.post('shops', { _id: 'one', region: 'west' })).status).not.toBe(201)
    const { changeId } = await app.patch('shops/one', { region: 'west' })
    expect((await app.post(`_/changes/${changeId}/undo`)).status).toBe(200)
    expect(await documents.find({ _id: 'one' }).toArray()).toMatchObject([{ region: 'east' }])
    expect((await app.db.listCollections().toArray()).map(({ name }) => name)).toEqual(['shops'])
  },
)
