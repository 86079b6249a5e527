import { randomBytes } from 'node:crypto'
import { Mongoose } from 'mongoose'
import sharp from 'sharp'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { uploadsOf } from '../../models/upload.ts'
import { removeUpload, unusedUploads } from '../../lib/engine/files/unused.ts'
import { ADMIN_TOKEN, startApp, type App } from '../harness.ts'
import { pdf, picture, upload, uploaded } from './samples.ts'

interface Subject {
  definition(): object
  /** Stores a file as an older application would have. */
  plant(app: App, key: string, bytes: Buffer): Promise<unknown>
  /** Changes with every file, or part of one, in the store. */
  count(app: App): Promise<number>
}

/** What every kind of store must do. */
export function testStore({ definition, plant, count }: Subject) {
  let app: App
  beforeAll(async () => {
    const mongoose = new Mongoose()
    const schema = new mongoose.Schema({ name: String, file: String, photo: String, link: String })
    const files = {
      file: { store: 'main' },
      photo: { store: 'main', accept: 'image/*', maxBytes: 100_000 },
      link: { store: 'public' },
    }
    app = await startApp({
      stores: { main: definition(), public: { ...definition(), publicUrl: 'https://cdn.example.com/media' } },
      models: [{ model: mongoose.model('Item', schema), files }],
    })
  })
  afterAll(() => app.close())

  const create = async (fields) => `items/${(await app.post('items', fields)).item._id}`
  const legacy = async (fields) => `items/${(await app.db.collection('items').insertOne(fields)).insertedId}`
  const traces = async () => [await count(app), await uploadsOf(app.runtime.store.state).countDocuments()]

  test('a file comes back byte for byte, whole and in ranges', async () => {
    const bytes = Buffer.concat([pdf(), randomBytes(600_000)])
    const size = bytes.length
    const { body } = await upload(app, 'items/file', bytes, 'Räkning 7.pdf')
    const info = { name: 'Räkning 7.pdf', type: 'application/pdf', size, isImage: false }
    expect(body).toEqual({ _success: true, ...info, value: expect.stringMatching(/^\w{24}-rakning-7\.pdf$/) })
    const path = `${await create({ file: body.value })}/files/file`
    expect((await app.get(path, { info: true })).body).toEqual({ _success: true, ...info })
    expect((await app.get(path)).bytes.equals(bytes)).toBe(true)
    const ranges = {
      '0-0': [0, 1],
      '261119-261120': [261_119, 261_121],
      '261120-522239': [261_120, 522_240],
      '599990-': [599_990, size],
      '-5': [size - 5, size],
      '0-9999999': [0, size],
    }
    for (const [range, [start, end]] of Object.entries(ranges)) {
      const part = await app.get(path, {}, { range: `bytes=${range}` })
      expect([part.status, part.headers.get('content-range')]).toEqual([
        206,
        `bytes ${start}-${end - 1}/${size}`,
      ])
      expect(part.bytes.equals(bytes.subarray(start, end))).toBe(true)
    }
    const statusOf = async (headers) => (await app.get(path, {}, headers)).status
    expect(await statusOf({ range: `bytes=${size}-` })).toBe(416)
    expect(await statusOf({ range: 'bytes=0-1,5-6' })).toBe(200)
    expect(await statusOf({ range: 'bytes=0-1', 'if-range': '"older"' })).toBe(200)
    expect(await statusOf({ 'if-none-match': (await app.send('HEAD', path)).etag })).toBe(304)
  })

  test('a thumbnail is no wider than asked, and never enlarged', async () => {
    const photo = await uploaded(app, 'items/photo', await picture(400, 200))
    const path = `${await create({ photo })}/files/photo`
    const sizeAt = async (width) => {
      const header = await sharp((await app.get(path, { width })).bytes).metadata()
      return [header.format, header.width, header.height]
    }
    expect([await sizeAt(100), await sizeAt(2000)]).toEqual([
      ['webp', 100, 50],
      ['webp', 400, 200],
    ])
    expect((await app.get(path, { width: 2001 })).status).toBe(400)
  })

  test('a second file of one name replaces nothing, and undo brings the first back', async () => {
    const path = await create({ file: await uploaded(app, 'items/file', pdf('first'), 'a.pdf') })
    const { changeId } = await app.patch(path, {
      file: await uploaded(app, 'items/file', pdf('second'), 'a.pdf'),
    })
    expect((await app.get(`${path}/files/file`)).text).toContain('second')
    await app.post(`_/changes/${changeId}/undo`)
    expect((await app.get(`${path}/files/file`)).text).toContain('first')
  })

  test('with a publicUrl the field holds the URL, and the file is still read from the store', async () => {
    const link = await uploaded(app, 'items/link', pdf('linked'), 'a.pdf')
    expect(link).toMatch(/^https:\/\/cdn\.example\.com\/media\/\w{24}-a\.pdf$/)
    expect((await app.get(`${await create({ link })}/files/link`)).text).toContain('linked')
  })

  test.each([
    ['file', 'old/ä b+c%.pdf'],
    ['file', '/old/ä b+c%.pdf'],
    ['link', 'old/ä b+c%.pdf'],
    ['link', '/media/old/%C3%A4%20b+c%25.pdf'],
    ['link', 'http://cdn.example.com/media/old/%C3%A4%20b+c%25.pdf?v=2'],
  ])('an older value of %s opens, and blocks no edit: %s', async (field, value) => {
    await plant(app, 'old/ä b+c%.pdf', pdf('older'))
    const path = await legacy({ [field]: value })
    const { body } = await app.get(`${path}/files/${field}`, { info: true })
    expect(body).toMatchObject({ name: 'ä b+c%.pdf', type: 'application/pdf' })
    expect((await app.get(`${path}/files/${field}`)).text).toContain('older')
    expect((await app.put(path, { name: 'Edited', [field]: value })).status).toBe(200)
  })

  test('a missing file is named as such, and an empty one opens', async () => {
    await plant(app, 'empty.txt', Buffer.alloc(0))
    const [missing, empty] = [await legacy({ file: 'gone.pdf' }), await legacy({ file: 'empty.txt' })]
    expect((await app.get(`${missing}/files/file`)).body._error).toBe('The file is missing from its store.')
    expect(await app.get(`${empty}/files/file`)).toMatchObject({ status: 200, text: '' })
  })

  test('a refused upload leaves nothing', async () => {
    const before = await traces()
    const large = Buffer.concat([await picture(), Buffer.alloc(100_000)])
    expect((await upload(app, 'items/photo', large, 'a.png')).status).toBe(413)
    expect((await upload(app, 'items/photo', pdf(), 'a.png')).status).toBe(415)
    expect(await traces()).toEqual(before)
  })

  test.each(['while it is sent', 'while it is stored'])(
    'an upload cancelled %s leaves nothing',
    async (when) => {
      const before = await traces()
      const cancel = new AbortController()
      async function* body() {
        for (let count = 0; count < 20; count++) yield Buffer.alloc(1_000_000)
        if (when === 'while it is sent') throw new Error('The connection was closed.')
      }
      // The record is written just before the store is.
      const watch = when === 'while it is stored' && uploadsOf(app.runtime.store.state)
      const reply = app.handler.fetch(
        new Request('http://localhost/api/_/files/items/file', {
          method: 'POST',
          headers: { authorization: `Bearer ${ADMIN_TOKEN}` },
          body: body(),
          duplex: 'half',
          signal: cancel.signal,
        } as any),
      )
      if (watch) while ((await watch.countDocuments()) === before[1]);
      cancel.abort()
      expect((await (await reply).json())._error).toBe('The upload was cut short.')
      expect(await traces()).toEqual(before)
    },
  )

  test('an unused upload can be removed', async () => {
    const before = await traces()
    const value = await uploaded(app, 'items/file')
    const unused = await unusedUploads(app.runtime, new Date(Date.now() + 1000))
    expect(await traces()).not.toEqual(before)
    expect(
      await removeUpload(
        app.runtime,
        unused.find((one) => one.value === value),
      ),
    ).toBe(true)
    expect(await traces()).toEqual(before)
    expect((await app.post('items', { file: value })).status).toBe(400)
  })
}
