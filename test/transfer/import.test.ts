import { Long, ObjectId } from 'mongodb'
import { describe, expect, test, vi } from 'vitest'
import type { Client } from '../harness.ts'
import { hooks, useShop } from './shop.ts'

const ann = {
  name: 'Ann',
  email: 'ann@example.com',
  age: 30,
  team: 'red',
  salary: 7001,
  address: { city: 'Oslo', postCode: '0150' },
}
const bo = { name: 'Bo', email: 'bo@example.com', age: 40, team: 'blue' }
const shop = useShop([ann, bo])

const send = (lines: string[], query = {}, client: Client = shop.app, headers = {}) =>
  client.post('_/import/people', lines.join('\n'), { query: { key: 'email', ...query }, headers })
const summary = (counts: object) => ({ created: 0, updated: 0, unchanged: 0, failed: 0, ...counts })
const events = { accept: 'application/x-ndjson' }
const linesOf = (text: string) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
const mixed = [
  'Email,Name,Age,City',
  'ANN@example.com,,31,Bergen',
  'bo@example.com,Bo,,',
  'cy@example.com,Cy,5,',
]

test('an import creates and updates by its key, as one entry that can be undone', async () => {
  const { body } = await send(mixed, { fileName: 'people.csv' })
  expect(body._summary).toEqual(summary({ created: 1, updated: 1, unchanged: 1 }))
  expect(await shop.people()).toEqual([
    { ...ann, age: 31, address: { city: 'Bergen', postCode: '0150' } },
    bo,
    { name: 'Cy', email: 'cy@example.com', age: 5 },
  ])
  expect(await shop.activity()).toMatchObject([
    { changeId: body.changeId, action: 'import', title: 'people.csv', state: 'done' },
  ])

  await shop.app.post(`_/changes/${body.changeId}/undo`)
  expect(await shop.people()).toEqual([ann, bo])
})

test('a dry run gives the counts and differences, and runs no hook', async () => {
  hooks.beforeSave = vi.fn()
  const { body } = await send(mixed, { dryRun: true })
  expect(body).toMatchObject({ changeId: null, _summary: summary({ created: 1, updated: 1, unchanged: 1 }) })
  expect(body._samples[0]).toMatchObject({
    row: 2,
    action: 'updated',
    changes: [
      { path: 'age', from: 30, to: 31 },
      { path: 'address.city', from: 'Oslo', to: 'Bergen' },
    ],
  })
  expect(hooks.beforeSave).not.toHaveBeenCalled()
  expect([await shop.people(), await shop.activity()]).toEqual([[ann, bo], []])
})

test('an empty cell clears a value only when asked to', async () => {
  await send(['email,age', 'bo@example.com,'], { clearEmpty: true })
  expect((await shop.people({ name: 'Bo' }))[0]).not.toHaveProperty('age')
})

test.each([
  ['2026-01-06 08:59:38', '2026-01-06T08:59:38.540Z'],
  ['2026-01-06 08:59:39', '2026-01-06T08:59:38.540Z'],
  ['2026-01-06 08:59:38.000', '2026-01-06T08:59:38.000Z'],
  ['2026-01-06 08:59:37', '2026-01-06T08:59:37.000Z'],
])('milliseconds that a spreadsheet did not show are kept: %s gives %s', async (cell, expected) => {
  await shop.app.db
    .collection('people')
    .updateMany({}, { $set: { seenAt: new Date('2026-01-06T08:59:38.540Z') } })
  await send(['email,seenAt', `bo@example.com,${cell}`])
  expect((await shop.people({ name: 'Bo' }))[0].seenAt).toEqual(new Date(expected))
})

test('Extended JSON is read as mongoexport writes it', async () => {
  const id = new ObjectId()
  await send(
    [`{"_id":{"$oid":"${id}"},"name":"Cy","age":{"$numberInt":"5"},"ledger":9007199254740993,"__v":0}`],
    { key: undefined },
  )
  expect(await shop.people({ _id: id })).toEqual([
    { name: 'Cy', age: 5, ledger: Long.fromString('9007199254740993') },
  ])
})

describe('a file with invalid rows', () => {
  const file = [
    'email;Name;Age',
    'cy@example.com;Cy;5',
    'di@example.com;;-1',
    'ed@example.com;=Ed;old',
    'CY@example.com;Cy;6',
  ]

  test('writes nothing, and names each fault by row and column', async () => {
    const { status, body } = await send(file)
    expect([status, body._summary]).toEqual([400, summary({ failed: 3 })])
    expect(
      body._failures
        .flatMap(({ row, problems }: any) => problems.map(({ column }: any) => `${row} ${column}`))
        .sort(),
    ).toEqual(['3 Age', '3 Name', '4 Age', '5 email'])
    expect(body._error).toContain('Row 4: Age: "old" is not a number')
    expect([await shop.people(), await shop.activity()]).toEqual([[ann, bo], []])
  })

  test('may be imported without them, and they come back as a file that imports once mended', async () => {
    const lines = linesOf((await send(file, { skipInvalid: true }, shop.app, events)).text)
    expect(lines.at(-1)._summary).toEqual(summary({ created: 1, failed: 3 }))
    const failed = lines.map((line) => line._failedRows ?? '').join('')
    expect(failed).toContain(";ed@example.com;'=Ed;old")
    const mended = failed.replace(";;'-1", ';Di;1').replace(';old', ';2')
    expect((await send([mended])).body._summary).toEqual(summary({ created: 2, updated: 1 }))
    expect(await shop.people({ age: 2 })).toMatchObject([{ name: '=Ed' }])
  })

  test.each([
    [
      ['name,email', 'Cy,cy@example.com', 'Di,CY@example.com'],
      { key: undefined },
      'Row 3: email: must be unique, and is the same as in row 2',
    ],
    [
      ['name,email', 'Cy,cy@example.com', 'Di,bo@example.com'],
      { key: undefined },
      'Row 3: email: value (bo@example.com) is not unique',
    ],
    [['_id,name', ',Cy', 'nonsense,Di'], { key: undefined }, 'Row 3: _id: must be a valid objectid'],
    [['name,emial', 'Cy,cy@example.com'], { key: undefined }, 'Column "emial" matches no field'],
    [['name', 'Cy'], {}, 'no column for the key, email'],
    [['name,password', 'Cy,x'], { key: 'password' }, 'cannot be the key'],
    [['name', 'Cy'], { key: undefined, dryrun: true }, 'dryrun: is not an option'],
    [
      ['{"name":"Cy","address":{"$ne":1}}'],
      { key: undefined },
      'address (address.$ne): is not a known field',
    ],
    [['{"name":"Cy","__proto__":{"age":1}}'], { key: undefined }, '"__proto__" matches no field'],
  ])('is refused before the first write: %j', async (lines, query, message) => {
    hooks.beforeSave = vi.fn()
    const { status, body } = await send(lines, query)
    expect([status, body._error]).toEqual([400, expect.stringContaining(message)])
    expect(hooks.beforeSave).not.toHaveBeenCalled()
  })

  test('is refused when a key matches two documents', async () => {
    await shop.app.db.collection('people').insertOne({ name: 'Ann' })
    expect((await send(['name,age', 'Ann,1'], { key: 'name' })).body._error).toContain(
      'matches more than one document',
    )
  })

  test('is taken back when a save hook refuses a row', async () => {
    hooks.beforeSave = async (name) => name === 'Cy' && Promise.reject(new Error('Not Cy.'))
    const { status, body } = await send([...mixed, 'di@example.com,Di,1,'])
    expect([status, body._error]).toEqual([
      400,
      expect.stringMatching(/stopped and undone.*\nRow 4: Not Cy\./),
    ])
    expect(await shop.people()).toEqual([ann, bo])
  })

  test('is taken back even for a role that may only create, which cannot undo one that went through', async () => {
    hooks.beforeSave = async (name) => name === 'Cy' && Promise.reject(new Error('Not Cy.'))
    const typist = shop.app.as('typist')
    const stopped = await send(['name', 'Di', 'Cy'], { key: undefined }, typist)
    expect(stopped.body._error).toMatch(/stopped and undone/)
    expect(await shop.people()).toEqual([ann, bo])

    const { body } = await send(['name', 'Di'], { key: undefined }, typist)
    expect((await typist.post(`_/changes/${body.changeId}/undo`)).status).toBe(404)
    expect(await shop.people()).toEqual([ann, bo, { name: 'Di' }])
  })
})

test('an import that is cancelled stops, says how far it got, and can be undone', async () => {
  const names = Array.from({ length: 400 }, (_, index) => `N${index}`)
  hooks.beforeSave = async (name) => {
    if (name !== 'N20') return
    const [{ changeId }] = await shop.activity()
    await shop.app.post(`_/changes/${changeId}/cancel`)
    // The import hears of it when it next reports its progress.
    const heartbeat = async () =>
      (await shop.app.db.collection('fieldbook_changes').findOne({ state: 'running' }))?.heartbeat
    for (let beats = 0; beats < 2; beats++) {
      const last = await heartbeat()
      await vi.waitFor(async () => expect(await heartbeat()).not.toEqual(last), 10_000)
    }
  }
  const lines = linesOf((await send(['name', ...names], { key: undefined }, shop.app, events)).text)
  const {
    cancelled,
    changeId,
    _summary: { created },
  } = lines.at(-1)
  expect(lines).toContainEqual({ _progress: { phase: 'writing', done: 0, total: 400, changeId } })
  expect([cancelled, created < 400, (await shop.people()).length]).toEqual([true, true, created + 2])
  expect(await shop.activity()).toMatchObject([{ state: 'cancelled', total: 400, summary: { created } }])
  await shop.app.post(`_/changes/${changeId}/undo`)
  expect(await shop.people()).toEqual([ann, bo])
})

describe('an import has the caller’s permissions', () => {
  test.each([
    ['viewer', ['email,age', 'ann@example.com,1'], 403],
    ['lead', ['email,name,team', 'cy@example.com,Cy,red'], 403],
    ['lead', ['email,age', 'bo@example.com,1'], 403],
    ['lead', ['email,team', 'ann@example.com,blue'], 403],
    // A right guess at a hidden value is answered like a wrong one.
    ['lead', ['email,salary', 'ann@example.com,7001'], 400],
  ])('%s %j', async (role, lines, status) => {
    expect((await send(lines, {}, shop.app.as(role))).status).toBe(status)
    expect(await shop.people()).toEqual([ann, bo])
  })

  test('and keeps what is hidden from them', async () => {
    const { text } = await send(['email,age', 'ann@example.com,1'], {}, shop.app.as('lead'))
    expect(text).not.toContain('salary')
    expect(await shop.people()).toEqual([{ ...ann, age: 1 }, bo])
  })

  test('and never repeats a secret', async () => {
    const { text } = await send(['email,password', 'ann@example.com,hunter22'], { dryRun: true })
    expect(text).toContain('"secret":true')
    expect(text).not.toContain('hunter22')
  })

  test('and passes the preHandler', async () => {
    expect((await shop.app.post('_/import/notes', 'text\nHello')).status).toBe(403)
    await shop.app.post('_/import/notes', 'text\nHello', { headers: { 'x-pass': 'yes' } })
    expect(await shop.app.db.collection('notes').find().toArray()).toMatchObject([
      { text: 'Hello', stamp: 'passed' },
    ])
  })

  test('and creates through the constructor, with other columns as an edit', async () => {
    const members = () => shop.app.db.collection('members').find().toArray()
    expect((await shop.app.post('_/import/members', 'nickname,level\nAl,9')).body._error).toContain(
      'level: cannot be changed',
    )
    const { body } = await shop.app.post('_/import/members', 'nickname,note\nAl,New')
    expect(await members()).toMatchObject([{ name: 'Al', level: 1, note: 'New' }])
    await shop.app.post(`_/changes/${body.changeId}/undo`)
    expect(await members()).toEqual([])
  })
})

test('a file past the limit is refused', async () => {
  const { status, body } = await send(['name', 'x'.repeat(100_000)])
  expect([status, body._error]).toEqual([413, expect.stringContaining('limits.importBytes')])
})
