import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest'
import { startApp, type App, type Client } from '../harness.ts'
import { calls, item, sources } from './stock.ts'
import { rules, ways, type Scene } from './ways.ts'

const writes = { query: true, create: true, update: true, replace: true, delete: true }
const approves = { query: true, approve: true }
const roleTypes = [
  ...Object.entries({ ...rules, free: false }).map(([name, needsApproval]) => ({
    name,
    docPermissions: { items: { ...writes, needsApproval }, owners: true },
  })),
  { name: 'lead', docPermissions: { items: approves, owners: approves } },
]

/** A streamed reply has its status in its last line. */
function outcomeOf({ status, text }) {
  const last = text
    ? JSON.parse(text.startsWith('{') ? text.trim().split('\n').at(-1) : JSON.stringify({ text }))
    : {}
  return { ...last, status: last._status ?? status }
}

describe.each(Object.keys(sources))('in a %s', (source) => {
  const { config, keyOf, idOf, stamps } = sources[source]
  const keys: Record<string, Client> = {}
  let app: App
  let cells = 0
  let turn = 0
  beforeAll(async () => {
    app = await startApp({ ...config(), roleTypes })
    for (const name of [...Object.keys(rules), 'free']) {
      const { key } = (await app.post('_/keys', { name, roles: [name] })).item
      keys[name] = app.client({ authorization: `Bearer ${key}` })
    }
  })
  afterAll(() => app.close())

  /** Each role gets documents of its own, so that all can write at once. */
  async function stage(writers, steps): Promise<Scene[]> {
    const scenes = writers.map(() => {
      const cell = `cccc${(cells++).toString(16).padStart(4, '0')}`
      const names = ['a', 'b', 'c', 'owner', 'keeper', 'heir', 'fresh']
      return { cell, ...Object.fromEntries(names.map((name, n) => [name, keyOf(cell, n)])) } as Scene
    })
    const insert = (name, documentsOf) =>
      app.db
        .collection(name)
        .insertMany(
          scenes.flatMap((s) => documentsOf(s).map((one) => ({ cell: s.cell, ...one, ...stamps(name) }))),
        )
    await Promise.all([
      insert('owners', (s) => [s.owner, s.keeper, s.heir].map((key) => ({ _id: idOf(key), name: 'Ola' }))),
      insert('items', (s) =>
        [s.a, s.b, s.c].map((key) => ({
          _id: idOf(key),
          ...item,
          pin: 'old',
          owner: idOf(s.owner),
          ...(key === s.a && { keeper: idOf(s.keeper) }),
        })),
      ),
    ])
    for (const step of steps)
      await Promise.all(
        scenes.map(async (scene) => {
          const { changeId, body, text } = await app
            .as('free', 'ada')
            .send(...(step(scene) as [string, string]))
          expect(changeId ?? body?.changeId, text).toBeTruthy()
          if (!step.isAside) scene.changeId = changeId ?? body.changeId
        }),
      )
    return scenes
  }

  const stored = async () =>
    (await Promise.all(['items', 'owners'].map((name) => app.db.collection(name).find().toArray()))).flat()

  /** Without what differs between cells: keys, versions and times. */
  const documentsOf = (all, { cell }: Scene) =>
    all
      .filter((one) => one.cell === cell)
      .map(({ docVersion, sys, _created, _updated, ...fields }) =>
        JSON.stringify(fields, (name, value) =>
          name === '_id' && !String(value).startsWith(cell) ? 'new' : value,
        ).replaceAll(cell, ''),
      )
      .sort()

  // The sources take turns at the ways. The long tests try each on all.
  const tried = Object.entries(ways).filter(([, { only = Object.keys(sources) }], at) =>
    inject('isLong') ? only.includes(source) : only[at % only.length] === source,
  )
  test.each(tried)('%s', async (name, { waits, steps, byKey }) => {
    await Promise.all(
      ['items', 'owners', 'fieldbook_changes'].map((one) => app.db.collection(one).deleteMany()),
    )
    const waiting = `all ${waits}`.split(' ')
    const others = Object.keys(rules).filter((role) => !waiting.includes(role))
    // Each rule that lets it pass says so in a dry run, and they take turns at making the write.
    const free = ['free', others[turn++ % others.length]]
    const writers = [...free, ...waiting]
    const scenes = await stage(writers, steps.slice(0, -1))
    const sceneOf = (role) => scenes[writers.indexOf(role)] ?? scenes[0]
    const sendAs = (some: string[], dryRun?: true) =>
      Promise.all(
        some.map(async (role) => {
          const [method, path, body, sending] = steps.at(-1)(sceneOf(role))
          const client = byKey ? keys[role] : app.as(role, 'ada')
          return outcomeOf(
            await client.send(method, path, body, { ...sending, query: { ...sending?.query, dryRun } }),
          )
        }),
      )
    const state = async () => [await stored(), await app.db.collection('fieldbook_changes').countDocuments()]
    const before = await state()

    calls.length = 0
    const forecasts = await sendAs(waiting, true)
    const asked = await sendAs(waiting)
    expect(
      waiting.filter((_, at) => asked[at].status !== 202),
      JSON.stringify(asked),
    ).toEqual([])
    expect(waiting.filter((_, at) => !forecasts[at]._needsApproval)).toEqual([])
    expect(await state()).toEqual(before)
    expect(calls).toEqual([])

    const foreseen = await sendAs(others, true)
    expect(others.filter((_, at) => foreseen[at].status !== 200 || foreseen[at]._needsApproval)).toEqual([])
    const made = await sendAs(free)
    expect(
      free.filter((_, at) => ![200, 201, 204].includes(made[at].status)),
      JSON.stringify(made),
    ).toEqual([])
    const decided = await Promise.all(
      asked.map(({ requestId }) => app.as('lead', 'lee').post(`_/requests/${requestId}/approve`)),
    )
    expect(decided.map(({ item, text }) => item?.state ?? text)).toEqual(waiting.map(() => 'applied'))

    const after = await stored()
    const wanted = documentsOf(after, sceneOf('free'))
    if (!name.includes('guess')) expect(wanted).not.toEqual(documentsOf(before[0], sceneOf('free')))
    for (const role of writers) expect(documentsOf(after, sceneOf(role)), role).toEqual(wanted)
  })
})
