import { readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { thumbnailOf } from '../../lib/engine/files/images.ts'
import { defaultLimits } from '../../lib/engine/limits.ts'
import { compileConfig } from '../../lib/server/config/compile.ts'
import { startApp, type App } from '../harness.ts'
import { makeFolder } from '../support/cli.ts'
import { pdf, picture, upload, uploaded } from './samples.ts'

const folder = makeFolder()
const methods = { resourceMethods: ['GET', 'POST'], itemMethods: ['GET', 'PATCH'] }
const schema = { any: 'string', photo: 'string', logo: 'string', open: 'string' }
const svg = '<?xml version="1.0"?>\n<svg xmlns="http://www.w3.org/2000/svg" onload="alert(1)"/>'
const html = '\uFEFF <!doctype html><script>alert(1)</script>'

let app: App
beforeAll(async () => {
  const files = {
    any: { store: 'disk' },
    photo: { store: 'disk', accept: 'image/*' },
    logo: { store: 'disk', accept: ['image/png', 'image/svg+xml'] },
    open: { store: 'public' },
  }
  app = await startApp({
    limits: { imagePixels: 10_000 },
    stores: { disk: { folder: folder.path }, public: { folder: folder.path, publicUrl: '/uploads' } },
    domain: { items: { ...methods, schema, files } },
  })
})
afterAll(() => (folder.remove(), app.close()))

const preview = (value, query = {}) => app.get('_/files/items/any', { value, ...query })

async function older(name, bytes) {
  writeFileSync(join(folder.path, name), bytes)
  return `items/${(await app.db.collection('items').insertOne({ any: name })).insertedId}/files/any`
}

test.each([
  ['page.html', picture(), 'image/png', 'png'],
  ['photo.png', pdf(), 'application/pdf', 'pdf'],
  ['photo.png', html, 'text/html', 'html'],
  ['photo.png', svg, 'image/svg+xml', 'svg'],
  ['cars.csv', 'BMW,1\nGIF,2', 'text/csv', 'csv'],
  ['shell.php', 'echo 1', 'text/plain', 'txt'],
  ['page.html', Buffer.from('\0\x01<script>'), 'application/octet-stream', 'bin'],
])('the content of %s decides its type and its extension: %#', async (name, bytes, type, ext) => {
  const { body } = await upload(app, 'items/any', await bytes, name)
  expect([body.name, body.type, body.value.split('.').slice(1)]).toEqual([name, type, [ext]])
})

test('what can run is taken only where it is named, or where Fieldbook alone serves it', async () => {
  const statuses = (bytes) =>
    Promise.all(
      Object.keys(schema).map(async (field) => (await upload(app, `items/${field}`, bytes, 'a.png')).status),
    )
  expect(await statuses(svg)).toEqual([201, 415, 201, 415])
  expect(await statuses(html)).toEqual([201, 415, 415, 415])
  expect(await statuses(await picture())).toEqual([201, 201, 201, 201])
})

test.each([svg, html])('HTML and SVG are only ever downloaded, and have no thumbnail: %#', async (markup) => {
  const [value, path] = [await uploaded(app, 'items/any', markup, 'a.png'), await older('older.png', markup)]
  for (const read of [(query) => preview(value, query), (query) => app.get(path, query)]) {
    expect(Object.fromEntries((await read({})).headers)).toMatchObject({
      'content-type': 'application/octet-stream',
      'content-disposition': expect.stringMatching(/^attachment;/),
      'content-security-policy': expect.stringMatching(/default-src 'none'.*sandbox$/),
      'x-content-type-options': 'nosniff',
    })
    expect((await read({ width: 10 })).status).toBe(415)
  }
})

test('an image that unpacks past the limit is refused, and gets no thumbnail if it is there already', async () => {
  const large = await picture(101, 100)
  const message = 'This image has 101 × 100 pixels, which is more than 10,000 (limits.imagePixels).'
  expect((await upload(app, 'items/photo', await picture(100, 100))).status).toBe(201)
  expect(await upload(app, 'items/any', large)).toMatchObject({ status: 413, body: { _error: message } })
  expect((await app.get(await older('large.png', large), { width: 10 })).body._error).toBe(message)
})

test.each([
  ['image/bmp', '424d3a0000000000000036000000'],
  ['image/jxl', 'ff0a00000000'],
  ['image/jp2', '0000000c6a5020200d0a870a00000014667479706a70322000000000'],
])('%s, whose pixels cannot be counted, is no picture, and is only downloaded', async (type, hex) => {
  const bytes = Buffer.from(hex, 'hex')
  expect((await upload(app, 'items/photo', bytes)).body._error).toMatch(
    `is ${type}, and this field takes only image/*, which`,
  )
  const { headers } = await preview(await uploaded(app, 'items/any', bytes))
  expect(headers.get('content-disposition')).toMatch(/^attachment/)
})

test('thumbnails are made two at a time, and one that fails gives up its turn', async () => {
  const [png, open] = [await picture(), { now: 0, most: 0 }]
  const make = (bytes) =>
    thumbnailOf(
      async function* () {
        open.most = Math.max(open.most, ++open.now)
        yield bytes
      },
      'image/png',
      10,
      defaultLimits,
    ).finally(() => open.now--)
  const made = await Promise.allSettled([pdf(), pdf(), png, png, png, png].map(make))
  expect([open.most, made.filter(({ status }) => status === 'fulfilled').length]).toEqual([2, 4])
})

test('unsaved uploads have an end for each caller, and saving or a day makes room', async () => {
  const small = await startApp({
    limits: { unsavedBytes: 200_000 },
    stores: { media: { gridfs: 'media' } },
    domain: { items: { ...methods, schema, files: { any: { store: 'media' } } } },
    roleTypes: [{ name: 'public', docPermissions: true }],
  })
  onTestFinished(small.close)
  const visitor = small.client({})
  const statusOf = async (client) => (await upload(client, 'items/any', pdf())).status
  const any = await uploaded(visitor, 'items/any', pdf('x'.repeat(300_000)))
  expect((await upload(visitor, 'items/any', pdf())).body._error).toMatch('limits.unsavedBytes')
  expect(await statusOf(small)).toBe(201)
  await visitor.post('items', { any })
  expect([await statusOf(visitor), await statusOf(visitor), await statusOf(visitor)]).toEqual([201, 201, 429])
  await small.db.collection('fieldbook_uploads').updateMany({}, { $set: { usedAt: new Date(0) } })
  expect(await statusOf(visitor)).toBe(201)
})

test('a damaged image, an empty file and a form are refused by name', async () => {
  const errorOf = async (reply) => (await reply).body._error
  expect(await errorOf(upload(app, 'items/photo', Buffer.from('ffd8ffe000000000', 'hex')))).toMatch(/damaged/)
  expect(await errorOf(upload(app, 'items/any', ''))).toBe('The file is empty.')
  const headers = { 'content-type': 'multipart/form-data; boundary=x' }
  expect(await errorOf(app.post('_/files/items/any', pdf(), { headers }))).toMatch(/not a form/)
})

test.each([
  ['../../etc/cron.pdf', 'cron.pdf'],
  ['C:\\Users\\Ann\\a.pdf', 'a.pdf'],
  ['..', 'file'],
  [undefined, 'file'],
  ['a"; filename=b.exe\r\nset-cookie: x\0.pdf', 'a"; filename=b.exeset-cookie: x.pdf'],
  ['photo\u202Efdp.exe', 'photofdp.exe'],
  ["請求書 (1)'*%😀.pdf", "請求書 (1)'*%😀.pdf"],
  [`${'é'.repeat(500)}.pdf`, `${'é'.repeat(196)}.pdf`],
])('a name stays in its folder, and stays text: %#', async (sent, name) => {
  const value = await uploaded(app, 'items/any', pdf(), sent)
  expect(value).toMatch(/^[a-z\d-]{24,70}\.pdf$/)
  expect(readdirSync(folder.path)).toContain(value)
  const header = (await preview(value)).headers.get('content-disposition')
  const [, encoded] = /^attachment; filename="[\w .()-]+"; filename\*=UTF-8''([\w%.!~-]+)$/.exec(header)
  expect(decodeURIComponent(encoded)).toBe(name)
})

test('each mistake in the config is reported, with a hint', () => {
  const problemsOf = (stores, files) => {
    try {
      compileConfig({
        stores,
        domain: { items: { schema: { photo: 'string', scan: 'objectid', size: 'number' }, files } },
      })
    } catch (error) {
      return error.problems.map(({ place, message, hint }) => `${place}: ${message}. ${hint}`)
    }
  }
  const disk = { store: 'disk' }
  const stores = {
    disk: { folder: 'a', publicURL: '/a' },
    odd: {},
    cloud: { s3: { bucket: 'b', accessKeyId: 'a' } },
  }
  expect(problemsOf(stores, { foto: disk, photo: { store: 'disc' }, scan: disk, size: disk })).toEqual(
    [
      /^stores.disk.publicURL: .*"publicUrl"\?/,
      /^stores.odd: is not a store/,
      /^stores.cloud.s3.secretAccessKey: is missing/,
      /"foto" is not a field. Did you mean "photo"/,
      /"disc" is not a store. Did you mean "disk"/,
      /files.scan: .*its store has no ids/,
      /files.size: .*neither text nor an ObjectId/,
    ].map((pattern) => expect.stringMatching(pattern)),
  )
  expect(problemsOf({ disk: { folder: 'a' } }, { photo: { ...disk, accept: '.png' } })).toEqual([
    expect.stringMatching(/photo.accept: must be a media type/),
  ])
})
