import { ObjectId } from 'mongodb'
import { Mongoose, Schema } from 'mongoose'
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest'
import { compileConfig } from '../../lib/server/config/compile.ts'
import { startApp, type App } from '../harness.ts'

const mongoose = new Mongoose()
const to = (ref) => ({ type: String, ref })
const team = new Schema({ _id: String, name: String, open: Boolean, code: Number })
const person = new Schema({
  _id: String,
  name: String,
  leads: Boolean,
  team: to('Team'),
  boss: to('Person'),
  friend: to('Person'),
  visits: [{ _id: false, code: { type: Number, ref: 'Team', foreignField: 'code' } }],
})
person.method('join', function (team) {
  this.team = team
})
const people = {
  model: mongoose.model('Person', person, 'people'),
  operations: { join: { parameters: { team: { type: 'string' } } } },
  references: {
    team: { onDelete: 'cascade', where: { open: true } },
    boss: { onDelete: 'cascade', where: { leads: true } },
    'visits.code': { onDelete: 'restrict' },
  },
}
const teams = mongoose.model('Team', team, 'teams')
const notes = mongoose.model('Note', new Schema({ text: String, team: to('Team') }), 'notes')
const config = {
  models: [teams, people, notes],
  docTypes: [
    {
      name: 'badge',
      pluralName: 'badges',
      fields: { parent: { ref: 'badge', canUpdate: true }, rank: { type: 'integer' } },
      ctor: { parameters: { parent: { lookup: 'field' } }, implementation: (input) => input },
      references: { parent: { where: { rank: 1 } } },
    },
  ],
}

let app: App
beforeAll(async () => void (app = await startApp(config)))
afterAll(() => app.close())
const stored = (name) => app.db.collection<any>(name)
const ids = () => stored('people').distinct('_id')
beforeEach(async () => {
  await Promise.all(['teams', 'people', 'notes'].map((name) => stored(name).deleteMany()))
  await stored('teams').insertMany([
    { _id: 'red', open: true, code: 1 },
    { _id: 'blue', open: true, code: 2 },
    { _id: 'shut', open: false, code: 3 },
  ])
  await stored('people').insertOne({ _id: 'ann', team: 'red', visits: [{ code: 404 }] })
})

const NOTHING = 'points at nothing in Teams'
const OUTSIDE = 'points at one of the Teams that may not be chosen here'
const dryRun = { query: { dryRun: 'true' } }
const importing = (name, lines, query = {}) => app.post(`_/import/${name}`, lines.join('\n'), { query })
const failures = ({ body }) => body._failures.map(({ row, problems }) => [row, problems[0].message])

describe.each([
  ['create', (team) => app.post('people', { _id: 'bob', team })],
  ['dry run', (team) => app.post('people', { _id: 'bob', team }, dryRun)],
  ['edit', (team) => app.patch('people/ann', { team })],
  ['operation', (team) => app.post('people/ann/operations/join', { team })],
])('under a rule, a %s', (_, send) => {
  test.each([
    ['gone', NOTHING],
    ['shut', OUTSIDE],
  ])('may not point at "%s"', async (team, message) => {
    expect((await send(team)).body._issues).toEqual([{ team: message }])
    expect(await stored('people').distinct('team')).toEqual(['red'])
  })
  test('may point at what is there', async () => expect((await send('blue')).status).toBeLessThan(300))
})

test('only new values are checked, wherever the old ones move in their list', async () => {
  const visiting = (...codes) => app.patch('people/ann', { visits: codes.map((code) => ({ code })) })
  expect((await visiting(3, 404)).status).toBe(200)
  expect((await visiting(404, 405)).body._issues).toEqual([{ 'visits.1.code': NOTHING }])
})

test('a document may point at itself', async () => {
  expect((await app.post('people', { _id: 'bob', boss: 'bob' })).status).toBe(400)
  expect((await app.post('people', { _id: 'bob', boss: 'bob', leads: true })).status).toBe(201)
})

test('the rule holds in a bulk change and under /data', async () => {
  const bulk = await app.post('_/bulk/people', { ids: ['ann'], patch: { team: 'shut' } })
  expect(bulk.body._failures[0].problems).toEqual([{ path: 'team', message: OUTSIDE }])
  const { status, text } = await app.post('/data/badges', { parent: crypto.randomUUID() })
  expect([status, text]).toEqual([400, expect.stringContaining('points at nothing in Badges')])
})

test("a constructor's parameter is narrowed as its field is", async () => {
  const badges = (await app.get('_/manifest')).body.collections.find(({ name }) => name === 'badges')
  expect(badges.constructorParameters.fields[0].shape.where).toEqual({ rank: 1 })
})

test('referrers are not moved outside `where`', async () => {
  const { status, text } = await app.delete('teams/red', { query: { moveTo: 'shut' } })
  expect([status, text]).toEqual([409, expect.stringContaining(OUTSIDE)])
  expect(await stored('teams').countDocuments()).toBe(3)
})

describe('going back', () => {
  const undo = ({ changeId }, sending?) => app.post(`_/changes/${changeId}/undo`, undefined, sending)

  test('is refused while the target is gone, and not for its having left `where`', async () => {
    await stored('people').updateOne({ _id: 'ann' }, { $unset: { visits: 1 } })
    const edit = await app.patch('people/ann', { team: 'blue' })
    await stored('teams').deleteOne({ _id: 'red' })
    expect((await undo(edit)).body._issues).toEqual([{ team: NOTHING }])
    const deletion = await app.delete('people/ann')
    await app.delete('teams/blue')
    expect((await undo(deletion)).body._issues).toEqual([{ team: NOTHING }])
    await stored('teams').insertOne({ _id: 'blue', open: false })
    expect((await undo(deletion)).body._summary.created).toBe(1)
  })

  test.each([
    [
      'a bulk delete',
      async () => (await app.post('_/bulk/people', { ids: ['x', 'y', 'z'], delete: true })).body,
    ],
    ['a cascade that begins in it', () => app.delete('people/x')],
    ['a cascade', () => app.delete('teams/blue')],
    ['a cascade in bulk', async () => (await app.post('_/bulk/teams', { ids: ['blue'], delete: true })).body],
  ])('brings a circle back from %s', async (_, remove) => {
    await stored('people').insertMany([
      { _id: 'x', boss: 'y', team: 'blue' },
      { _id: 'y', boss: 'z' },
      { _id: 'z', boss: 'x' },
    ])
    const deletion = await remove()
    expect(await ids()).toEqual(['ann'])
    expect((await undo(deletion, dryRun)).body._clashes).toEqual([])
    expect((await undo(deletion)).body._clashes).toEqual([])
    expect(await ids()).toEqual(['ann', 'x', 'y', 'z'])
  })
})

describe('an import', () => {
  const header = '_id,team,boss,leads'

  test('may point at any row of its file', async () => {
    const between = Array.from({ length: 40 }, (_, n) => `p${n},red,last,false`)
    const { body } = await importing('people', [
      header,
      'first,red,last,true',
      ...between,
      'last,,first,true',
    ])
    expect(body._summary).toMatchObject({ created: 42, failed: 0 })
  })

  test('leaves out the rows that point at one that is left out', async () => {
    const lines = [header, 'a,,b,true', 'b,,c,true', 'c,shut,,true', 'd,,e,true', 'e,red,,false']
    const reply = await importing('people', lines, { skipInvalid: true })
    expect(failures(reply)).toEqual([
      [2, 'points at row 3, which cannot be imported'],
      [3, 'points at nothing in People'],
      [4, OUTSIDE],
      [5, 'points at nothing in People'],
    ])
    expect(reply.body._summary).toMatchObject({ created: 1, failed: 4 })
    expect(await ids()).toEqual(['ann', 'e'])
  })

  test('asks once for each batch of rows', async () => {
    const reads = async () =>
      (
        await stored('teams')
          .aggregate([{ $collStats: { latencyStats: {} } }])
          .toArray()
      ).reduce((sum, { latencyStats }) => sum + Number(latencyStats.reads.ops), 0)
    const before = await reads()
    const rows = Array.from({ length: 300 }, (_, n) => `p${n},red,,`)
    expect((await importing('people', [header, ...rows], dryRun.query)).body._summary.created).toBe(300)
    expect((await reads()) - before).toBeLessThan(30)
  })
})

describe('without a rule', () => {
  test('a dry run warns, and the write goes through', async () => {
    expect((await app.post('notes', { team: 'gone' }, dryRun)).body._warnings).toEqual([`Team ${NOTHING}.`])
    expect((await app.post('notes', { team: 'shut' }, dryRun)).body._warnings).toBeUndefined()
    expect((await app.post('notes', { team: 'gone' })).status).toBe(201)
  })

  test("an import's check warns, but not of what the file itself brings", async () => {
    const check = async (name, lines) => (await importing(name, lines, dryRun.query)).body._file.warnings
    const lines = ['_id,team', ...['red', 'gone', 'lost'].map((team) => `${new ObjectId()},${team}`)]
    expect(await check('notes', lines)).toEqual([`Team ${NOTHING}, in 2 rows. The first is row 3.`])
    expect(await check('people', ['_id,friend', 'a,b', 'b,c'])).toEqual([
      'Friend points at nothing in People, in row 3.',
    ])
    expect((await importing('notes', lines)).body._summary.created).toBe(3)
  })
})

test('a `where` that cannot be run is a mistake of the config', () => {
  const references = { team: { where: { opne: true } } }
  expect(() => compileConfig({ models: [teams, { model: notes, references }] })).toThrow(
    'Note.references.team.where: "opne" is not a known field.',
  )
})
