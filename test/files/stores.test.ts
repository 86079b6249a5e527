import { once } from 'node:events'
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { GridFSBucket } from 'mongodb'
import { Mongoose } from 'mongoose'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { startApp, type App } from '../harness.ts'
import { makeFolder } from '../support/cli.ts'
import { testStore } from './every-store.ts'
import { pdf, upload, uploaded } from './samples.ts'

const root = makeFolder({ 'uploads/a.txt': 'inside', 'secret.txt': 'outside', 'uploads-2/b.txt': 'outside' })
const folder = join(root.path, 'uploads')
afterAll(root.remove)

async function plantInGridFs({ db }: App, name: string, bytes: Buffer) {
  const stream = new GridFSBucket(db, { bucketName: 'media' }).openUploadStream(name)
  await once(stream.end(bytes), 'finish')
  return stream.id
}

describe('a folder', () =>
  testStore({
    definition: () => ({ folder }),
    async plant(_app, key, bytes) {
      mkdirSync(dirname(join(folder, key)), { recursive: true })
      writeFileSync(join(folder, key), bytes)
    },
    count: async () => readdirSync(folder).length,
  }))

describe('GridFS', () =>
  testStore({
    definition: () => ({ gridfs: 'media' }),
    plant: plantInGridFs,
    count: async ({ db }) =>
      (await db.collection('media.files').countDocuments()) +
      (await db.collection('media.chunks').countDocuments()),
  }))

describe('what a value means', () => {
  const shop = 'https://shop.example.com/'
  const received = []
  const service = {
    async put(file) {
      if (file.type === 'text/plain') throw new Error('The service takes no text.')
      received.push([file.type, await file.text(), readFileSync(file.path, 'utf8')])
      return `asset-${received.length}`
    },
    url: (value) => (value.startsWith('asset') ? `https://assets.example.com/${value}?signed` : value),
  }
  let app: App
  beforeAll(async () => {
    symlinkSync(join(root.path, 'secret.txt'), join(folder, 'link.txt'))
    symlinkSync(root.path, join(folder, 'up'))
    const mongoose = new Mongoose()
    const { ObjectId } = mongoose.Schema.Types
    const schema = new mongoose.Schema({
      path: String,
      scan: { type: ObjectId, ref: 'media.files' },
      text: String,
      asset: String,
      shown: { type: String, get: (key) => key && shop + key, set: (url) => url.replace(shop, '') },
    })
    const stores = { path: 'disk', scan: 'grid', text: 'grid', asset: 'service', shown: 'disk' }
    const files = Object.fromEntries(Object.entries(stores).map(([path, store]) => [path, { store }]))
    app = await startApp({
      imageHosts: ['*.cdn.invalid'],
      stores: { disk: { folder }, grid: { gridfs: 'media' }, service },
      models: [{ model: mongoose.model('Item', schema), files }],
    })
  })
  afterAll(() => app.close())

  async function open(field, value, query?) {
    const { insertedId } = await app.db.collection('items').insertOne({ [field]: value })
    return app.get(`items/${insertedId}/files/${field}`, query)
  }

  test('a path may begin with the folder, or with its end', async () => {
    for (const value of [
      './a.txt',
      'uploads/a.txt',
      '/uploads/a.txt',
      'uploads\\a.txt',
      join(folder, 'a.txt'),
    ])
      expect([value, (await open('path', value)).text]).toEqual([value, 'inside'])
  })

  test('no stored value leaves the folder', async () => {
    const ways = [
      '../secret.txt',
      '..\\secret.txt',
      'x/../../secret.txt',
      '../uploads-2/b.txt',
      '%2e%2e/secret.txt',
    ]
    const others = ['link.txt', 'up/secret.txt', 'up/uploads-2/b.txt', 'a.txt\0', '/', 'up', 'x'.repeat(5000)]
    const absolute = [join(root.path, 'secret.txt'), `file://${root.path}/secret.txt`]
    for (const value of [...ways, ...others, ...absolute])
      expect([value, (await open('path', value)).status]).toEqual([value, 404])
  })

  test('the browser is sent on only to a host that the config names', async () => {
    const [url, named] = ['https://elsewhere.invalid/a%20b.png', 'https://a.cdn.invalid/b.png']
    expect((await open('path', named, { width: 50 })).headers.get('location')).toBe(named)
    for (const other of [
      url,
      '//elsewhere.invalid',
      'https://a.cdn.invalid@elsewhere.invalid/',
      'https://a.cdn.invalid.elsewhere.invalid/',
    ])
      expect(await open('path', other)).toMatchObject({
        status: 404,
        text: expect.stringContaining('imageHosts'),
      })
    expect((await open('path', url, { info: true })).body).toMatchObject({
      name: 'a b.png',
      isImage: true,
      url,
    })
    for (const field of ['path', 'asset']) expect((await open(field, 'javascript:alert(1)')).status).toBe(404)
    expect((await app.post('items', { path: 'https://elsewhere.invalid/new.png' })).status).toBe(201)
    expect((await app.get('_/files/items/path', { value: 'https://unheld.invalid/' })).status).toBe(404)
  })

  test('an ObjectId field holds the id in GridFS, and an id as text opens too', async () => {
    const { item } = await app.post('items', { scan: await uploaded(app, 'items/scan', pdf('scanned')) })
    const { scan } = await app.db.collection('items').findOne({ scan: { $type: 'objectId' } })
    expect(await app.db.collection('media.files').countDocuments({ _id: scan })).toBe(1)
    expect((await app.get(`items/${item._id}/files/scan`)).text).toContain('scanned')
    const id = await plantInGridFs(app, 'old.pdf', pdf('older'))
    for (const [field, value] of [
      ['scan', id],
      ['scan', String(id)],
      ['text', String(id)],
    ])
      expect((await open(field, value, { info: true })).body.name).toBe('old.pdf')
  })

  test('a value that a getter shows opens, and can be sent back', async () => {
    const { insertedId } = await app.db.collection('items').insertOne({ shown: 'a.txt' })
    const { shown } = (await app.get(`items/${insertedId}`)).item
    expect(shown).toBe('https://shop.example.com/a.txt')
    expect((await app.get(`items/${insertedId}/files/shown`, { value: shown })).text).toBe('inside')
    expect((await app.put(`items/${insertedId}`, { shown })).status).toBe(200)
  })

  test("the team's own functions get the file, and say where it is", async () => {
    const { item } = await app.post('items', { asset: await uploaded(app, 'items/asset', pdf(), 'a.pdf') })
    expect([item.asset, received]).toEqual(['asset-1', [['application/pdf', `${pdf()}`, `${pdf()}`]]])
    const [path, url] = [`items/${item._id}/files/asset`, 'https://assets.example.com/asset-1?signed']
    expect((await app.get(path)).headers.get('location')).toBe(url)
    expect((await app.get(path, { info: true })).body).toMatchObject({
      name: 'a.pdf',
      size: pdf().length,
      url,
    })
    expect((await upload(app, 'items/asset', 'words')).body._error).toBe('The service takes no text.')
    expect((await app.post('items', { asset: 'asset-99' })).status).toBe(400)
  })
})
