import { ObjectId } from 'mongodb'
import { Mongoose } from 'mongoose'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { startApp, type App, type Client } from '../harness.ts'
import { pdf, picture, upload, uploaded } from './samples.ts'

const main = { store: 'main' }
const writes = { create: true, update: true, replace: true, delete: true }
const own = { query: true, ...writes, rows: { owner: { $me: 'id' } } }
const text = { type: 'string', canUpdate: true }
const OUT_OF_REACH = 'is neither a file that you uploaded, nor one that you can open'

function config() {
  const mongoose = new Mongoose()
  const item = new mongoose.Schema({
    name: { type: String, unique: true, sparse: true },
    owner: String,
    file: { type: String, trim: true },
    photo: String,
    gallery: [String],
    parts: [{ title: String, drawing: String }],
    papers: { contract: String },
    icon: { type: String, default: 'default.png' },
    sealed: { type: String, select: false },
    invoice: String,
    blocks: [new mongoose.Schema({}, { discriminatorKey: 'kind', strict: false })],
  })
  item.virtual('pick').set(function (value) {
    this.file = value
  })
  item.method('attach', function (value) {
    this.file = value
  })
  item.method('bill', function () {
    this.invoice = 'invoices/1.pdf'
  })
  const blocks: any = item.path('blocks')
  blocks.discriminator('Loose', new mongoose.Schema({}, { strict: false }))
  blocks.discriminator('Scanned', new mongoose.Schema({ scan: String }))
  const Item = mongoose.model('Item', item)
  const paths = ['file', 'gallery', 'parts.drawing', 'papers.contract', 'icon', 'invoice', 'blocks.scan']
  const files = {
    ...Object.fromEntries(paths.map((path) => [path, main])),
    photo: { ...main, accept: 'image/*' },
    sealed: { store: 'vault' },
  }
  const operations = { attach: { parameters: { value: { type: 'string' } } }, bill: {} }
  const memo = { name: 'memo', pluralName: 'memos', policy: { canReplaceDocuments: true } }
  const preHandler = (req, res, next) => {
    if (req.headers['x-barred']) return res.status(401).end()
    if (req.headers['x-narrow']) req.query.select = '{"file":0}'
    next()
  }
  return {
    onQueryDocs({ reqProps }) {
      if (reqProps.user.id === 'barred') throw new Error('No memos for you.')
    },
    stores: { main: { gridfs: 'main' }, vault: { gridfs: 'vault' } },
    models: [{ model: Item, files, operations, readOnly: ['invoice'] }],
    docTypes: [
      {
        ...memo,
        fields: { owner: text, file: text, logo: text },
        files: { file: main, logo: main },
        ctor: {
          parameters: { owner: { lookup: 'field' }, file: { lookup: 'field' } },
          implementation: (input) => ({ ...input, logo: 'logo.png' }),
        },
      },
    ],
    domain: {
      cards: {
        resourceMethods: ['GET', 'POST'],
        itemMethods: ['GET', 'PATCH'],
        schema: { file: 'string' },
        files: { file: main },
        preHandler,
      },
    },
    roleTypes: [
      { name: 'owner', docPermissions: { Item: own, memo: own } },
      { name: 'viewer', docPermissions: { Item: { query: true } } },
      { name: 'dropper', docPermissions: { Item: { create: true } } },
      {
        name: 'clerk',
        docPermissions: { Item: { ...writes, query: { fieldsTreatment: 'blacklist', fields: ['papers'] } } },
      },
    ],
  }
}

let app: App
let ann: Client
/** A file in a document of Bea's, which Ann may not read. */
let hers: string
let herItem: string
beforeAll(async () => {
  app = await startApp(config())
  ann = app.as('owner', 'ann')
  const bea = app.as('owner', 'bea')
  hers = await uploaded(bea, 'items/file')
  herItem = `items/${(await bea.post('items', { owner: 'bea', file: hers })).item._id}`
})
afterAll(() => app.close())

async function create(client: Client, fields = {}, name = 'items') {
  const { body } = await client.post(name, { owner: 'ann', ...fields })
  expect(body._error).toBeUndefined()
  return `${name}/${body._item._id}`
}
const idOf = (path: string) => path.split('/')[1]
const statusOf = async (reply) => (await reply).status
const importing = (client: Client, file: string, format = 'csv') =>
  client.post('_/import/items', file, { query: { format } })

describe('a typed value', () => {
  const ways = {
    create: (file) => ann.post('items', { owner: 'ann', file }),
    'a dry run': (file) => ann.post('items', { owner: 'ann', file }, { query: { dryRun: true } }),
    patch: async (file) => ann.patch(await create(ann), { gallery: [file] }),
    'a JSON patch': async (file) =>
      ann.patch(await create(ann, { parts: [{ title: 'A' }] }), [
        { op: 'add', path: '/parts/0/drawing', value: file },
      ]),
    replace: async (file) => ann.put(await create(ann), { owner: 'ann', papers: { contract: file } }),
    bulk: async (file) => ann.post('_/bulk/items', { ids: [idOf(await create(ann))], patch: { file } }),
    import: (file) => importing(ann, `owner,file\nann,${file}`),
    'a constructor': (file) => ann.post('memos', { owner: 'ann', file }),
    '/data': async (file) => ann.patch(`/data/${await create(ann, {}, 'memos')}`, { file }),
    'an operation': async (file) =>
      ann.post(`${await create(ann)}/operations/attach`, { value: ` ${file} ` }),
    'a setter': async (file) => ann.patch(await create(ann), { pick: file }),
    'a change of discriminator': async (file) =>
      ann.patch(await create(ann, { blocks: [{ kind: 'Loose', scan: file }] }), [
        { op: 'replace', path: '/blocks/0/kind', value: 'Scanned' },
      ]),
  }

  test.each(Object.entries(ways))('reaches only what the caller may read, by %s', async (_name, send) => {
    expect((await send(hers)).text).toContain(OUT_OF_REACH)
    expect((await send('no-such-file.pdf')).text).toContain(OUT_OF_REACH)
    const allowed = await send(await uploaded(ann, 'items/file'))
    expect([allowed.status < 300, allowed.text.includes(OUT_OF_REACH)]).toEqual([true, false])
    expect(await statusOf(ann.get('_/files/items/file', { value: hers }))).toBe(404)
  })

  test("is refused in any other spelling, and if it is another person's unsaved upload", async () => {
    const unsaved = await uploaded(app.as('owner', 'bea'), 'items/file')
    for (const file of [` ${hers}`, `/${hers}`, `./${hers}`, hers.slice(0, 24), unsaved, '../a'])
      expect((await ann.post('items', { owner: 'ann', file })).body._issues).toEqual([{ file: OUT_OF_REACH }])
    expect(await statusOf(ann.get('_/files/items/file', { value: unsaved }))).toBe(404)
  })

  test('cannot move a file out of a hidden field of the same document', async () => {
    const contract = await uploaded(app, 'items/papers.contract')
    const path = await create(app, { papers: { contract } })
    const clerk = app.as('clerk')
    expect(await statusOf(clerk.patch(path, { name: 'Edited' }))).toBe(200)
    expect((await clerk.patch(path, { file: contract })).text).toContain(OUT_OF_REACH)
    expect(await statusOf(clerk.patch(path, { file: hers }))).toBe(200)
  })

  test('must suit the field, if it was uploaded for another', async () => {
    const { body } = await ann.post('items', { owner: 'ann', photo: await uploaded(ann, 'items/file') })
    expect(body._error).toMatch(/^photo: .*application\/pdf.*only image\/\*/)
  })
})

describe('what must still work', () => {
  /** Its files are older than Fieldbook, so no upload vouches for them. */
  async function older() {
    const key = (name) => `${new ObjectId()}/${name}.png`
    const fields = {
      owner: 'ann',
      file: key('a'),
      gallery: [key('b'), key('c')],
      parts: [{ drawing: key('d') }],
    }
    const { insertedId } = await app.db.collection('items').insertOne({ ...fields })
    return { fields, path: `items/${insertedId}` }
  }

  test('a duplicate, a reordering, and a move to another field', async () => {
    const { fields, path } = await older()
    expect(await statusOf(ann.post('items', fields, { query: { copyOf: idOf(path) } }))).toBe(201)
    expect(await statusOf(ann.post('items', fields))).toBe(201)
    expect(await statusOf(ann.patch(path, { gallery: fields.gallery.toReversed() }))).toBe(200)
    expect(await statusOf(ann.patch(path, { file: fields.gallery[0], gallery: [] }))).toBe(200)
  })

  test('opening a file that history shows, until that is erased', async () => {
    const { path } = await older()
    const file = await uploaded(ann, 'items/file', pdf(), 'old.pdf')
    await ann.patch(path, { file })
    await ann.patch(path, { file: null })
    const open = (field, value?) => statusOf(ann.get(`${path}/files/${field}`, { value }))
    expect([await open('file'), await open('file', file), await open('photo', file)]).toEqual([404, 200, 404])
    await app.delete(`${path}/history`)
    expect(await open('file', file)).toBe(404)
  })

  test('undo and restore', async () => {
    const { fields, path } = await older()
    const edit = await ann.patch(path, { name: 'Restored' })
    const { changeId } = await ann.patch(path, { file: null })
    expect(await statusOf(ann.post(`_/changes/${changeId}/undo`))).toBe(200)
    await ann.patch(path, { gallery: [] })
    await ann.delete(path)
    expect(await statusOf(ann.post(`_/changes/${edit.changeId}/restore`))).toBe(200)
    expect((await ann.get(path)).item).toMatchObject(fields)
  })

  test('importing an export after an edit, after a delete, and into another database', async () => {
    const { fields, path } = await older()
    const select = { owner: 1, file: 1, gallery: 1, parts: 1 }
    const { text: file } = await ann.get('_/export/items', {
      format: 'json',
      select,
      where: { _id: idOf(path) },
    })
    for (const spoil of [() => ann.patch(path, { file: null, gallery: [] }), () => ann.delete(path)]) {
      await spoil()
      expect((await importing(ann, file, 'json')).body._error).toBeUndefined()
      expect((await ann.get(path)).item).toMatchObject(fields)
    }
    const other = await startApp(config())
    onTestFinished(other.close)
    expect((await importing(other.as('owner', 'ann'), file, 'json')).text).toContain(OUT_OF_REACH)
    expect((await importing(other, file, 'json')).body._summary.created).toBe(1)
    expect((await importing(other, 'sealed\nkept.pdf')).text).toContain(OUT_OF_REACH)
  })

  test("what the team's own code sets", async () => {
    const { item } = await ann.post(`${await create(ann)}/operations/bill`)
    expect(item).toMatchObject({ icon: 'default.png', invoice: 'invoices/1.pdf' })
    expect((await ann.post('memos', { owner: 'ann' })).item.logo).toBe('logo.png')
  })

  test('saving again after a refusal', async () => {
    await create(ann, { name: 'Taken' })
    const file = await uploaded(ann, 'items/file')
    expect(await statusOf(ann.post('items', { owner: 'ann', name: 'Taken', file }))).toBe(400)
    expect(await statusOf(ann.get('_/files/items/file', { value: file }))).toBe(200)
    await create(ann, { file })
  })
})

describe('reading', () => {
  test("a list's item is found by its position, or by its value", async () => {
    const [first, second] = await Promise.all(
      ['first', 'second'].map((one) => uploaded(ann, 'items/parts.0.drawing', pdf(one))),
    )
    const path = `${await create(ann, { parts: [{ drawing: first }, { drawing: second }] })}/files`
    expect((await ann.get(`${path}/parts.1.drawing`)).text).toContain('second')
    expect((await ann.get(`${path}/parts.drawing`, { value: second })).text).toContain('second')
    expect(await statusOf(ann.get(`${path}/parts.2.drawing`))).toBe(404)
    expect(await statusOf(ann.get(`${path}/parts.drawing`, { value: hers }))).toBe(404)
    expect(await statusOf(ann.get(`${path}/owner`))).toBe(404)
  })

  test('needs the row and the field, also for whoever uploaded the file', async () => {
    expect(await statusOf(ann.get(`${herItem}/files/file`))).toBe(404)
    expect(await statusOf(app.client({}).get(`${herItem}/files/file`))).toBe(401)
    const photo = await uploaded(ann, 'items/photo', await picture())
    const path = await create(ann, { photo, sealed: await uploaded(ann, 'items/sealed') })
    expect(await statusOf(app.get(`${path}/files/sealed`))).toBe(404)
    const { etag } = await ann.get(`${path}/files/photo`, { width: 10 })
    await app.patch(path, { owner: 'bea' })
    expect(await statusOf(ann.get(`${path}/files/photo`, { width: 10 }, { 'if-none-match': etag }))).toBe(404)
    expect(await statusOf(ann.get('_/files/items/photo', { value: photo }))).toBe(404)
  })

  test('passes the read hook, also by value', async () => {
    const file = await uploaded(ann, 'memos/file')
    const path = await create(ann, { file }, 'memos')
    const statuses = (client) =>
      Promise.all(
        [
          client.get(`${path}/files/file`),
          client.get('_/files/memos/file', { value: file }),
          client.post('items', { file }),
        ].map(statusOf),
      )
    expect(await statuses(app.as('admin', 'cy'))).toEqual([200, 200, 201])
    await app.db.collection('items').deleteMany({ file })
    expect(await statuses(app.as('admin', 'barred'))).toEqual([400, 404, 400])
  })

  test('passes the preHandler, as an upload does', async () => {
    const { item } = await app.post('cards', { file: await uploaded(app, 'cards/file') })
    const read = (headers) => statusOf(app.get(`cards/${item._id}/files/file`, {}, headers))
    expect([await read({}), await read({ 'x-barred': '1' }), await read({ 'x-narrow': '1' })]).toEqual([
      200, 401, 404,
    ])
    expect(await statusOf(app.post('_/files/cards/file', pdf(), { headers: { 'x-barred': '1' } }))).toBe(401)
  })
})

test.each([
  ['dropper', 'items/file', 201],
  ['viewer', 'items/file', 403],
  ['clerk', 'items/papers.contract', 404],
  ['clerk', 'items/name', 404],
  ['admin', 'items/invoice', 403],
])('an upload by a %s to %s gets %i', async (role, field, status) => {
  expect(await statusOf(upload(app.as(role), field, pdf()))).toBe(status)
})

test('a read-only server takes no upload, and still serves files', async () => {
  const readOnly = await startApp(config(), { uri: app.uri, readOnly: true })
  onTestFinished(readOnly.close)
  expect((await upload(readOnly, 'items/file', pdf())).body._error).toBe('This server is read-only.')
  expect(await statusOf(readOnly.get(`${herItem}/files/file`))).toBe(200)
})
