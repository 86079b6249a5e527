import { once } from 'node:events'
import { GridFSBucket, ObjectId } from 'mongodb'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { startApp, type App } from '../harness.ts'
import { connectAgent, type Agent } from '../support/agents.ts'
import { cells, config, hiddenPaths, hidings, sources } from './hidden-fields.ts'
import { guess, readings } from './readings.ts'

// Two worlds differ only in what is hidden. A reading that answers them differently has told something,
// be it by a value, an order, a count or a status.
const worlds = [
  { code: guess, grade: 'unknown-canary', scan: `${guess}.txt` },
  { code: 'zulu-canary', grade: 'yes', scan: 'zulu-canary.txt' },
]

let app: App, agent: Agent
beforeAll(async () => {
  app = await startApp(config)
  const { key } = (await app.post('_/keys', { name: 'Agent', roles: ['reader', 'second'] })).item
  agent = await connectAgent('http://localhost/api/_/mcp', key, {
    fetch: (url, init) => app.handler.fetch(new Request(url, init)),
  })
  const bucket = new GridFSBucket(app.db, { bucketName: 'scans' })
  for (const { scan, code } of worlds) await once(bucket.openUploadStream(scan).end(code), 'finish')
})
afterAll(() => app.close())

const keyOf = (source, n) =>
  source === 'docType' ? `00000000-0000-4000-8000-00000000000${n}` : `00000000000000000000000${n}`

async function stage({ source, name }, hidden) {
  const id = (n) => (source === 'docType' ? keyOf(source, n) : new ObjectId(keyOf(source, n)))
  const [ann, bea, copy] = [1, 2, 3].map((n) => keyOf(source, n))
  const stamps = {
    docType: { docType: name, docVersion: 'first' },
    model: { updatedAt: new Date(0) },
    domain: { _updated: new Date(0) },
  }
  const document = (n, fields) => ({
    _id: id(n),
    ...fields,
    ...stamps[source],
    ...(source === 'docType'
      ? { sys: { calcs: { echo: { value: `${fields.code}!` } } } }
      : { box: { size: 'small', code: fields.code } }),
  })
  const stored = app.db.collection(name)
  await stored.deleteMany()
  await app.db.collection('fieldbook_changes').deleteMany({ collection: name })
  await stored.createIndex({ code: 'text' })
  await stored.insertMany([
    document(1, { name: 'Ann', team: 'ours', parent: id(2), code: 'mike' }),
    document(2, { name: 'Bea', team: 'theirs', parent: id(1), ...hidden }),
    document(3, { name: 'Copy', team: 'theirs', ...hidden }),
  ])
  const { changeId } = await app.delete(`${name}/${bea}`)
  expect((await app.post(`_/changes/${changeId}/undo`)).body._summary.created).toBe(1)
  const { changeId: deletion } = await app.delete(`${name}/${copy}`)
  await app.post('_/filters', {
    collection: name,
    name: 'Shared',
    where: { code: guess },
    sharedWith: ['everyone'],
  })
  return { reader: app.as('reader,second'), agent, name, ann, bea, deletion }
}

const reveal = (reader, { name, bea }, path) =>
  reader.post(`${name}/${bea}/reveal`, { path, reason: 'A test' })

async function withRequests(scene) {
  const [asker, path] = [app.as('asker', 'ash'), `${scene.name}/${scene.bea}`]
  await app.db.collection('fieldbook_requests').deleteMany()
  await asker.patch(path, { code: guess })
  const { status, body } = await asker.delete(path)
  expect(status).toBe(202)
  return { ...scene, request: body.requestId }
}

/** Without what is new at each run: the ids of changes, times and versions. Those staged above stay. */
function comparable(replies) {
  return [replies]
    .flat()
    .map(({ status, text }) => `${status} ${text}`)
    .join('\n')
    .replace(/\b(?!0{8})[0-9a-f]{24}\b|\b(?!0{8})[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}\b/g, '<id>')
    .replace(/\b2\d{3}-\d\d-\d\dT[\d:.]+Z/g, '<now>')
    .replace(/"docVersion":"(?!first)[^"]+"/g, '"docVersion":"<new>"')
}

test.each(hidings)("an operation's result tells nothing of what is hidden by %s", async (hiding) => {
  const cell = cells.find((one) => one.source === 'model' && one.hiding === hiding)
  const { insertedId: desk } = await app.db.collection('desks').insertOne({})
  const answers = []
  for (const hidden of worlds) {
    const { reader, name, bea } = await stage(cell, hidden)
    const own = await reader.post(`${name}/${bea}/operations/tell`)
    const others = await reader.post(`desks/${desk}/operations/fetch`, { name })
    expect(others.body._result.live[0].name).toBe('Ann')
    answers.push([comparable(own), comparable(others)])
  }
  const tells = answers[0].map((answer, place) => answer !== answers[1][place])
  expect(tells).toEqual([hiding === 'none', hiding === 'none'])
})

describe.each(sources)('in a %s', (source) => {
  const available = Object.entries(readings).filter(([, [, only]]) => only?.includes(source) ?? true)

  async function readBothWorlds(hiding) {
    const cell = cells.find((one) => one.source === source && one.hiding === hiding)
    const answers = []
    for (const hidden of worlds) {
      const scene = await withRequests(await stage(cell, hidden))
      if (hiding === 'mask') expect((await reveal(scene.reader, scene, 'code')).body.value).toBe(hidden.code)
      answers.push(await Promise.all(available.map(async ([, [read]]) => comparable(await read(scene)))))
    }
    return available.map(([reading], place) => ({
      reading,
      first: answers[0][place],
      second: answers[1][place],
    }))
  }

  async function documentation(hiding) {
    const { name } = cells.find((one) => one.source === source && one.hiding === hiding)
    const reader = app.as('reader,second')
    const manifest = (await reader.get('_/manifest')).body.collections.find((one) => one.name === name)
    const { schemas } = (await reader.get('_/openapi.json')).body.components
    const own = Object.entries(schemas).filter(([key]) =>
      key.toLowerCase().replace(/\W|_/g, '').includes(name.replace('_', '')),
    )
    const described = await agent.call('describe', { collection: name })
    // Its lines begin with the names of fields.
    described.fields = described.fields.flatMap((line) => line.split(': '))
    return [manifest, own, described].map((one) => JSON.stringify(one))
  }

  test('with nothing hidden, every way of reading tells the two worlds apart', async () => {
    const blind = (await readBothWorlds('none')).filter(({ first, second }) => first === second)
    expect(blind).toEqual([])
    for (const text of await documentation('none')) expect(text).toMatch(/"code"/)
  })

  test.each(hidings)('to reveal one field tells nothing of another that is hidden by %s', async (hiding) => {
    const cell = cells.find((one) => one.source === source && one.hiding === hiding)
    const [revealer, paths] = [
      app.as('revealer', cell.name),
      ['mood', 'box', 'box.size', 'echo', ...hiddenPaths],
    ]
    const answers = []
    for (const hidden of worlds) {
      const scene = await stage(cell, hidden)
      answers.push(comparable(await Promise.all(paths.map((path) => reveal(revealer, scene, path)))))
    }
    expect(answers[0]).toMatch(['rows', 'mixture'].includes(hiding) ? /^404 /m : /^200 /m)
    expect(answers[0] !== answers[1]).toBe(hiding === 'none')
    const manifest = (await revealer.get('_/manifest')).body.collections.find(
      ({ name }) => name === cell.name,
    )
    const untold = ['none', 'rows'].includes(hiding) ? /canary/ : /"code"|canary/
    if (hiding !== 'mixture') expect(JSON.stringify(manifest.revealable)).not.toMatch(untold)
  })

  test('a guess that an error quotes back is neither confirmed nor denied', async () => {
    const cell = cells.find((one) => one.source === source && one.hiding === 'blacklist')
    const answers = []
    for (const hidden of worlds) {
      const { reader, name, bea } = await stage(cell, hidden)
      answers.push(comparable(await reader.patch(`${name}/${bea}`, { mood: `is it ${guess} or not` })))
    }
    expect(answers[0]).toMatch(/^400 /)
    expect(answers[0]).toBe(answers[1])
  })

  test.each(['none', 'rows'])(
    "a delete's preview counts no referrer that is hidden by %s",
    async (hiding) => {
      const cell = cells.find((one) => one.source === source && one.hiding === hiding)
      const answers = []
      for (const refers of [true, false]) {
        const { reader, name, ann } = await stage(cell, worlds[0])
        if (!refers) await app.db.collection(name).updateOne({ name: 'Bea' }, { $unset: { parent: 1 } })
        const dry = { query: { dryRun: 'true' } }
        const one = await reader.delete(`${name}/${ann}`, dry)
        const many = await reader.post(`_/bulk/${name}`, { ids: [ann], delete: true }, dry)
        answers.push([one, many].map(comparable))
      }
      const tells = answers[0].map((answer, place) => answer !== answers[1][place])
      expect(tells).toEqual([hiding === 'none', hiding === 'none'])
    },
  )

  test('a document that takes the id of a deleted one tells nothing of it', async () => {
    const readBoth = async (hiding) => {
      const answers = []
      for (const hidden of worlds) {
        const { reader, name, deletion } = await stage(
          cells.find((one) => one.source === source && one.hiding === hiding),
          hidden,
        )
        const [_id, dry] = [keyOf(source, 3), { query: { dryRun: 'true' } }]
        const headers = { 'x-request-id': _id }
        const created = await reader.post(
          name,
          { ...(source !== 'docType' && { _id }), name: 'Heir', team: 'ours' },
          { headers },
        )
        expect(created.item._id).toBe(_id)
        const replies = await Promise.all([
          reader.get(`${name}/${_id}/history`),
          reader.get('_/changes', { collection: name }),
          reader.get('_/trash', { collection: name }),
          reader.get(`_/changes/${deletion}`),
        ])
        for (const action of ['undo', 'restore'])
          replies.push(await reader.post(`_/changes/${deletion}/${action}`, undefined, dry))
        answers.push(comparable(replies))
      }
      return answers
    }
    const [open, hidden] = [await readBoth('none'), await readBoth('rows')]
    expect(open[0]).not.toBe(open[1])
    expect(hidden[0]).toBe(hidden[1])
  })

  test.each(hidings.slice(1))('no way of reading tells what is hidden by %s', async (hiding) => {
    const answers = await readBothWorlds(hiding)
    expect(answers.filter(({ first, second }) => first !== second)).toEqual([])
    expect(answers.filter(({ first }) => /^5\d\d /m.test(first))).toEqual([])
    const untold =
      { secret: /documented-canary/, mask: /documented-canary/, rows: /"ours"/, mixture: /"ours"/ }[hiding] ??
      /"code"|documented-canary/
    for (const text of await documentation(hiding)) expect(text).not.toMatch(untold)
  })
})

describe('a write that points at a document', () => {
  const methods = { resourceMethods: ['GET', 'POST'], itemMethods: ['GET', 'PATCH', 'DELETE'] }
  const safe = { type: 'objectid', ref: 'safes' }
  const reads = {
    everything: { query: true },
    'some rows': { query: true, rows: { team: 'ours' } },
    'some fields': { query: { fieldsTreatment: 'blacklist', fields: ['code'] } },
    nothing: { create: true },
  }
  const roleOf = (sight) => sight.replace(' ', '')
  let pointing: App
  beforeAll(async () => {
    pointing = await startApp({
      domain: {
        safes: { ...methods, schema: { team: 'string', code: 'string' } },
        slips: {
          ...methods,
          schema: { loose: safe, ruled: safe, narrowed: safe },
          references: { ruled: { onDelete: 'restrict' }, narrowed: { where: { code: guess } } },
        },
      },
      roleTypes: Object.entries(reads).map(([sight, safes]) => ({
        name: roleOf(sight),
        docPermissions: { slips: true, safes },
      })),
    })
  })
  afterAll(() => pointing.close())

  async function answersIn(world, writer) {
    const [id, slip] = [1, 2].map((n) => keyOf('domain', n))
    const [safes, slips] = ['safes', 'slips'].map((name) => pointing.db.collection(name))
    await Promise.all([safes.deleteMany(), slips.deleteMany()])
    await safes.insertOne({ _id: new ObjectId(id), team: 'theirs', ...world })
    if (!world) await pointing.delete(`safes/${id}`)
    await slips.insertOne({ _id: new ObjectId(slip), ruled: new ObjectId(id) })
    const { changeId } = await writer.delete(`slips/${slip}`)
    const dry = { query: { dryRun: 'true' } }
    const replies = ['loose', 'ruled', 'narrowed'].flatMap((field) => [
      writer.post('slips', { [field]: id }, dry),
      writer.post('_/import/slips', `${field}\n${id}`, dry),
    ])
    replies.push(writer.post(`_/changes/${changeId}/undo`, undefined, dry))
    return (await Promise.all(replies)).map(comparable)
  }

  test.each([
    ['everything', 7, 2, true],
    ['some rows', 0, 0, true],
    ['some fields', 5, 0, false],
    ['nothing', 0, 0, false],
  ])('tells a role that reads %s no more than that', async (sight, ofExistence, ofCode, knowsWhere) => {
    const writer = pointing.as(roleOf(sight))
    const guessed = await answersIn({ code: guess }, writer)
    const telling = async (world) =>
      (await answersIn(world, writer)).filter((answer, place) => answer !== guessed[place]).length
    expect([await telling(undefined), await telling({ code: 'other' })]).toEqual([ofExistence, ofCode])
    expect((await writer.get('_/manifest')).text.includes(guess)).toBe(knowsWhere)
  })
})
