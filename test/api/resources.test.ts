import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { startApp, type App } from '../harness.ts'

const all = { resourceMethods: ['GET', 'POST'], itemMethods: ['GET', 'PUT', 'PATCH', 'DELETE'] }
const seen: string[] = []
let app: App

beforeAll(async () => {
  const domain = {
    books: {
      ...all,
      schema: {
        title: { type: 'String', required: true, unique: true, minLength: 2, maxLength: 10 },
        pages: { type: 'number', min: 1, max: 999, default: 100 },
        printed: 'date',
        lent: 'boolean',
        owner: { type: 'objectid', ref: 'people' },
        extra: 'object',
        tags: 'array',
        shelf: { type: 'string', min: 'number' },
        loans: [{ who: { type: 'string', required: true }, days: { type: 'number', default: 14 } }],
      },
    },
    people: {
      ...all,
      schema: { age: 'number', isAdult: 'boolean' },
      preHandler(req, res, next) {
        seen.push(`${req.method} ${req.params.id ? 'one' : 'all'} ${req.user.id}`)
        if (req.get('X-Refuse')) return res.status(418).json({ message: 'Not today' })
        if (req.body.age) req.body.isAdult = req.body.age >= 18
        if (req.headers['x-adults']) req.query.where = JSON.stringify({ isAdult: true })
        next()
      },
    },
    readOnly: { schema: { name: 'string' } },
    blank: {},
  }
  const customRoutes: any = [
    {
      method: 'GET',
      path: '/hello/:name',
      handlers: [(req, res) => res.send(`Hello ${req.params.name}, from ${req.user.name}`)],
    },
    { method: 'POST', path: '/books/count', handlers: [(req, res) => res.status(202).json(req.body)] },
    { method: 'GET', path: '/books', handlers: [(_req, res) => res.send('never')] },
  ]
  app = await startApp({ domain, apiPrefix: '' }, { customRoutes })
})
afterAll(() => app.close())

describe('writing', () => {
  test('a create fills in defaults, stamps and ids', async () => {
    const { status, item, headers } = await app.post('/books', {
      title: 'Emma',
      tags: 'one',
      printed: '1815/12/23',
      loans: [{ who: 'a' }],
    })
    expect([status, headers.get('location')]).toEqual([201, `/books/${item._id}`])
    expect(item).toEqual({
      _id: expect.stringMatching(/^[\da-f]{24}$/),
      title: 'Emma',
      tags: ['one'],
      printed: '1815-12-23T00:00:00.000Z',
      loans: [{ who: 'a', days: 14, _id: expect.any(String) }],
      pages: 100,
      _created: item._updated,
      _updated: expect.any(String),
    })
    const given = { _id: 'c'.repeat(24), _created: '2020-01-01T00:00:00.000Z' }
    expect((await app.post('books', { title: 'Kim', ...given })).item).toMatchObject(given)
  })

  test.each([
    [{ title: undefined }, 'title', 'required field'],
    [{ title: '' }, 'title', 'required field'],
    [{ title: null }, 'title', 'required field'],
    [{ title: 5 }, 'title', 'must be of string type'],
    [{ title: { $ne: 1 } }, 'title', 'must be of string type'],
    [{ title: 'X' }, 'title', "length of value ('X') is less than minimum allowed value (2)"],
    [
      { title: 'Middlemarch' },
      'title',
      "length of value ('Middlemarch') is more than maximum allowed value (10)",
    ],
    [{ title: 'Emma' }, 'title', 'value (Emma) is not unique'],
    [{ pages: '5' }, 'pages', 'must be of number type'],
    [{ pages: 0 }, 'pages', 'value (0) is less than minimum allowed value (1)'],
    [{ pages: 1000 }, 'pages', 'value (1000) is more than maximum allowed value (999)'],
    [{ printed: '2023-02-31' }, 'printed', 'must be a valid date'],
    [{ lent: 'yes' }, 'lent', 'must be a boolean (true/false)'],
    [{ owner: 'twelve chars' }, 'owner', 'must be a valid objectid'],
    [{ shelf: 'top' }, 'shelf', 'must be an object'],
    [{ loans: [{}] }, 'loans.0.who', 'required field'],
    [{ colour: 'red' }, 'colour', 'is not a known field'],
    [{ $inc: { pages: 1 } }, '$inc', 'is not a known field'],
    [{ extra: { $where: 1 } }, 'extra.$where', 'is not allowed as a key'],
  ])('%j is refused', async (change, path, message) => {
    const { status, body } = await app.post('books', { title: 'Fine', ...change })
    expect([status, body._success, body._issues]).toEqual([400, false, [{ [path]: message }]])
  })

  test('a patch merges, and a replacement starts again', async () => {
    const { item } = await app.post('books', {
      title: 'Dune',
      pages: 5,
      lent: true,
      shelf: { type: 'oak', min: 1 },
      tags: ['a', 'b'],
    })
    const path = `books/${item._id}`
    await app.patch(path, { shelf: { min: 2 }, tags: ['c'], lent: null })
    expect((await app.patch(path, { 'shelf.type': 'ash' })).item).toMatchObject({
      shelf: { type: 'ash', min: 2 },
      tags: ['c'],
      lent: null,
      pages: 5,
    })
    expect((await app.put(path, { title: 'Dune 2' })).item).toEqual({
      _id: item._id,
      title: 'Dune 2',
      pages: 100,
      tags: [],
      loans: [],
      _created: item._created,
      _updated: expect.any(String),
    })
    expect((await app.put(path, { pages: 1 })).body._issues).toEqual([{ title: 'required field' }])
    expect((await app.put(path, { _id: 'd'.repeat(24), title: 'Other' })).status).toBe(400)
    expect((await app.patch(path, [{ op: 'test', path: '/pages', value: 1 }])).status).toBe(409)
    expect((await app.patch(path, '{"__proto__": {"a": 1}}')).status).toBe(400)
  })

  test('a dry run stores nothing, and a misspelt one is refused', async () => {
    expect((await app.post('books', { title: 'Ghost' }, { query: { dryRun: 'true' } })).status).toBe(200)
    expect((await app.post('books', { title: 'Ghost' }, { query: { dryrun: 'true' } })).status).toBe(400)
    expect(await app.db.collection('books').countDocuments({ title: 'Ghost' })).toBe(0)
  })
})

test.each([
  ['GET', `books/${'e'.repeat(24)}`, 404],
  ['PUT', `books/${'e'.repeat(24)}`, 404],
  ['PATCH', `books/${'e'.repeat(24)}`, 404],
  ['DELETE', `books/${'e'.repeat(24)}`, 204],
  ['DELETE', 'books/malformed', 404],
  ['POST', 'readOnly', 404],
  ['DELETE', `readOnly/${'e'.repeat(24)}`, 404],
  ['GET', 'blank', 204],
  ['GET', 'nothing', 404],
])('%s %s gives %i', async (method, path, status) => {
  expect((await app.send(method, path, method === 'GET' ? undefined : {})).status).toBe(status)
})

describe('listing', () => {
  beforeAll(() => Promise.all(Array.from({ length: 12 }, (_, age) => app.post('people', { age: age + 10 }))))

  test('pages, sorts and selects', async () => {
    expect((await app.get('readOnly')).body._meta).toEqual({
      total: 0,
      limit: 10,
      page: 1,
      pages: 1,
      next: null,
      previous: null,
    })
    const { body } = await app.get('people', { page: '2', sort: '-age', select: { age: 1, _id: 0 } })
    expect(body).toMatchObject({
      _items: [{ age: 11 }, { age: 10 }],
      _meta: { total: 12, limit: 10, page: 2, pages: 2, next: null },
    })
    expect(Object.keys((await app.get('people', { select: { age: 0 } })).items[0])).toEqual([
      '_id',
      'isAdult',
      '_created',
      '_updated',
    ])
  })

  test.each([
    [{ where: '{' }, 400, 'Query `where` is not valid JSON.'],
    [{ select: 'age' }, 400, 'Query `select` is not valid JSON.'],
    [{ page: 'x' }, 400, 'Query `page` is not valid.'],
    [{ page: '0' }, 400, 'Query `page` (0) is less than minimum allowed value (1).'],
    [{ page: '3' }, 404, 'Query `page` (3) is more than maximum allowed value (2).'],
    [{ limit: 'abc' }, 400, 'Query `limit` is not valid.'],
    [{ order: 'age' }, 400, 'Query `order` is not a known parameter.'],
    [{ sort: 'height' }, 400, '"height" is not a known field.'],
  ])('%j gives %i', async (query, status, message) => {
    const reply = await app.get('people', query)
    expect([reply.status, reply.body._error]).toEqual([status, message])
  })

  test('a preHandler sees each request, may change it, and may answer it', async () => {
    seen.length = 0
    const { item } = await app.as('editor', 'eve').post('people', { age: 40 })
    expect(
      (await app.patch(`people/${item._id}`, [{ op: 'replace', path: '/age', value: 4 }])).item.isAdult,
    ).toBe(false)
    expect(seen).toEqual(['POST all eve', 'PATCH one admin-token'])
    expect((await app.get('people', {}, { 'x-adults': '1' })).body._meta.total).toBe(4)
    for (const path of ['people', '_/count/people', `people/${item._id}/history`]) {
      const { status, body } = await app.get(path, {}, { 'x-refuse': '1' })
      expect([status, body]).toEqual([418, { message: 'Not today' }])
    }
  })
})

test('custom routes need a caller, and give way to a resource of the same name', async () => {
  expect((await app.get('/hello/<b>')).text).toBe('Hello <b>, from Admin token')
  expect((await app.client({}).get('/hello/x')).status).toBe(401)
  expect(await app.post('/books/count', { a: 1 })).toMatchObject({ status: 202, body: { a: 1 } })
  expect((await app.get('/books')).body._success).toBe(true)
  expect(app.logs.join()).toContain('GET /books is skipped, due to a conflict')
  expect(['/books', '/hello/x', '/api/books', '/login'].map(app.handler.handles)).toEqual([
    true,
    true,
    true,
    false,
  ])
})
