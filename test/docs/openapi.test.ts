import { Validator } from '@seriousme/openapi-schema-validator'
import addFormats from 'ajv-formats'
import { Ajv2020 } from 'ajv/dist/2020.js'
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest'
import { routerOf } from '../../lib/http/handler.ts'
import { routeTable } from '../../lib/http/routes/index.ts'
import { type App, startApp } from '../harness.ts'
import config from './library.config.ts'
import { stockLibrary } from './library.ts'

let app: App
let spec
const ajv = addFormats(new Ajv2020({ strict: false }))
const called = new Set()

beforeAll(async () => {
  app = await startApp(config)
  spec = (await app.get('_/openapi.json')).body
  ajv.addSchema(spec, 'spec')
})
afterAll(() => app.close())

function faultsAt(place, value) {
  const pointer = place.map((step) => encodeURIComponent(String(step).replaceAll('/', '~1'))).join('/')
  const validate = ajv.getSchema(`spec#/${pointer}/schema`)
  return validate(value) ? [] : validate.errors
}

/** Calls a documented route, and checks the request and the reply against what the document says of them. */
async function call(method, path, { id, body, query = {}, type = 'application/json' } = {}) {
  const operation = spec.paths[path][method]
  const here = ['paths', path, method]
  const url = path.replace(/\{\w+\}/, id)
  expect(operation.parameters.map(({ name }) => name)).toEqual(expect.arrayContaining(Object.keys(query)))
  if (body)
    expect(faultsAt([...here, 'requestBody', 'content', type], body), `body of ${method} ${url}`).toEqual([])

  const reply = await app.send(method.toUpperCase(), url, body, { query, headers: { 'content-type': type } })
  const label = `${method} ${url}: ${reply.status} ${reply.text}`
  const response = operation.responses[reply.status]
  expect(response, label).toBeDefined()
  if (reply.body && !response.content?.['*/*']) {
    expect(
      faultsAt([...here, 'responses', reply.status, 'content', 'application/json'], reply.body),
      label,
    ).toEqual([])
  }
  called.add(operation.operationId)
  return reply
}

it.each(['admin', 'visitor'])('is valid OpenAPI 3.1 for the role %s', async (role) => {
  const validator = new Validator()
  expect(await validator.validate((await app.as(role).get('_/openapi.json')).body)).toEqual({ valid: true })
  expect(validator.version).toBe('3.1')
  expect(JSON.stringify(spec)).not.toMatch(/__shared|"slot"/)
})

it('shows a role only its own routes and fields', async () => {
  const { body, text } = await app.as('visitor').get('_/openapi.json')
  expect(Object.keys(body.paths['/api/books/{id}'])).toEqual(['get'])
  expect(text).not.toMatch(/purchase|supplier|loans|readers|restock/i)
})

it('refuses in its schemas what the server refuses', async () => {
  const price = { amount: 1, scaler: 2, currency: 'eur' }
  for (const [path, body] of [
    ['/api/books', { title: 'No price' }],
    ['/api/books', { title: 'A', price: { ...price, currency: 'EUR' } }],
    ['/api/books', { title: 'A', price, contents: [{ heading: 'One', sections: [{}] }] }],
    ['/api/readers', { name: 'No password', card: 'x' }],
  ]) {
    expect(faultsAt(['paths', path, 'post', 'requestBody', 'content', 'application/json'], body)).not.toEqual(
      [],
    )
    const reply = await app.post(path, body)
    expect(reply.status).toBe(400)
    expect(
      faultsAt(['components', 'responses', 'Failure', 'content', 'application/json'], reply.body),
    ).toEqual([])
  }
})

it('agrees with the server on every route that carries a collection’s own schemas', async () => {
  const stock = await stockLibrary(async (name, body) => (await call('post', `/api/${name}`, { body })).item)
  const patches = {
    books: { price: { amount: 5 }, binding: null },
    readers: { name: 'Ann' },
    loans: { stamps: { out: null }, fine: null },
  }
  const dryRun = { dryRun: true }

  const id = stock.books._id
  const fields = spec.components.schemas.BookSelection.properties
  const { title, price } = stock.books
  await call('get', '/data/books', {
    query: { fields: Object.keys(fields).join(), filterName: 'titled', filterParams: { title } },
  })
  await call('get', '/data/books/{id}', { id, query: { fields: 'id,shelf,contents' } })
  for (const query of [dryRun, {}]) {
    await call('post', '/data/books', { query, body: { title, price } })
    await call('patch', '/data/books/{id}', { id, query, body: { title: 'Patched' } })
    await call('post', '/data/books/{id}:restock', { id, query, body: { more: 2 } })
    const other = crypto.randomUUID()
    await call('put', '/data/books/{id}', {
      id: other,
      query,
      body: { id: other, docType: 'book', title, price },
    })
    await call('delete', '/data/books/{id}', { id: other, query })
  }
  await call('post', '/api/books/{id}/operations/restock', { id, body: { more: 1 } })
  await call('post', '/api/loans/{id}/operations/renew', { id: stock.loans._id, body: { days: 7 } })

  for (const name of [...Object.keys(stock), 'opening-hours']) {
    await call('get', `/api/${name}`, { query: { limit: 5, count: false } })
    await call('get', `/api/_/export/${name}`, { query: { format: 'csv' } })
    await call('get', `/api/_/scan/${name}`)
  }
  const { insertedId } = await app.db.collection('opening-hours').insertOne({ day: 'Monday' })
  await call('get', '/api/opening-hours/{id}', { id: insertedId })
  await call('get', '/api/opening-hours/{id}/history', { id: insertedId })

  for (const [name, { _id: id }] of Object.entries(stock)) {
    const one = `/api/${name}/{id}`
    const { item } = await call('get', one, { id })
    await call('post', `/api/_/import/${name}`, {
      query: { format: 'json', ...dryRun },
      body: [item],
      type: 'application/octet-stream',
    })
    await call('post', `/api/_/bulk/${name}`, {
      query: dryRun,
      body: { ids: [id], patch: patches[name], expectedCount: 1 },
    })
    await call('patch', one, {
      id,
      body: [{ op: 'test', path: '/_id', value: id }],
      type: 'application/json-patch+json',
    })
    for (const query of [dryRun, {}]) {
      await call('patch', one, { id, query, body: patches[name] })
      await call('put', one, { id, query, body: item })
    }
    await call('get', `${one}/history`, { id })
    await call('delete', one, { id, query: dryRun })
    await call('post', '/api/_/changes/{changeId}/undo', { id: (await call('delete', one, { id })).changeId })
  }

  const filter = { collection: 'books', name: 'Cloth', where: { binding: 'cloth' } }
  const saved = { id: (await call('post', '/api/_/filters', { body: filter })).item._id }
  await call('get', '/api/_/filters', { query: { collection: 'books' } })
  await call('get', '/api/_/filters/{id}', saved)
  await call('put', '/api/_/filters/{id}', { ...saved, body: filter })
  await call('patch', '/api/_/filters/{id}', { ...saved, body: { sort: 'title' } })
  await call('delete', '/api/_/filters/{id}', saved)
  await call('get', '/api/_/status')
  await call('get', '/api/_/manifest')

  const documented = Object.values(spec.paths).flatMap(Object.values)
  const withSchemas = documented.filter((operation) =>
    /schemas\/(?!fieldbook\.)/.test(JSON.stringify(operation)),
  )
  expect(withSchemas.length).toBeGreaterThan(20)
  expect(withSchemas.map(({ operationId }) => operationId).filter((each) => !called.has(each))).toEqual([])
})

it('has every route that the router serves, and no other', async () => {
  const patterns = routerOf(routeTable(), '/api')
    .routes.filter(({ method }) => method !== 'ALL')
    .map(({ method, path }) => `${method} ${path}`)
  const served = patterns.map((line) =>
    line
      .replace(/:collection|:docType/, 'books')
      .replace(':operation', 'restock')
      .replace(/:target.*/, '{id}:restock')
      .replace(/\/:(\w+)/g, '/{$1}'),
  )
  const withFiles = await startApp({
    ...config,
    models: [],
    stores: { scans: { gridfs: 'scans' } },
    docTypes: [{ ...config.docTypes[0], files: { shelf: { store: 'scans' } } }],
    roleTypes: [
      {
        name: 'clerk',
        docPermissions: { book: { ...config.roleTypes[0].docPermissions.book, reveal: ['purchase'] } },
      },
    ],
  })
  onTestFinished(withFiles.close)
  const documented = Object.entries((await withFiles.get('_/openapi.json')).body.paths)
    .filter(([path]) => !/readers|loans|opening-hours/.test(path))
    .flatMap(([path, methods]) => Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`))
  expect(documented.sort()).toEqual([...new Set(served)].sort())
})

it('tells only an admin of custom routes and of those that manage the site', async () => {
  const handlers = [(_request, response) => response.json({})]
  const other = await startApp(
    { ...config, models: [] },
    {
      customRoutes: [{ method: 'GET', path: '/shelves/:room', handlers }],
    },
  )
  onTestFinished(other.close)
  const paths = ['/api/shelves/{room}', '/api/_/users', '/api/_/keys', '/api/_/indexes/books']
  const shownTo = async (role) => {
    const { body } = await other.as(role).get('_/openapi.json')
    expect(await new Validator().validate(body)).toEqual({ valid: true })
    return paths.filter((path) => path in body.paths)
  }
  expect(await shownTo('admin')).toEqual(paths)
  expect(await shownTo('visitor')).toEqual([])
})

it('declares what each route writes, if it has a caller and is not a read', () => {
  const { api, data } = routeTable()
  const silent = [...api, ...data].filter(({ method, writes }) => method !== 'GET' && !writes)
  expect(silent.map(({ path }) => path)).toEqual([
    '/_/types/:name/validate',
    '/_/export/:collection',
    '/_/offers/:collection',
    '/:collection/:id/reveal',
  ])
})

it.each([
  ['GET /api/_/count/books', 200, { _success: true, total: '1', estimated: false }, /must be integer/],
  ['GET /api/_/count/books', 200, { _success: true, total: 1, estimated: false, more: 1 }, /additional/],
  ['GET /api/_/count/books', 201, {}, /status is not in the document/],
  ['GET /api/_/count/books', 400, { _success: false }, /_code/],
  ['GET /api/_/counts', 200, {}, /route is not in the document/],
  ['GET /data/books', 400, {}, /type, "application\/json", is not in the document/],
])('the harness refuses %s answering %i with %j', (line, status, body, fault) => {
  const [method, path] = line.split(' ')
  const request = new Request(`http://localhost${path}`, { method })
  expect(() => app.checkReply(request, Response.json(body, { status }), JSON.stringify(body))).toThrow(fault)
})
