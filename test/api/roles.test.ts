import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { Mongoose, Schema } from 'mongoose'
import { startApp, type App } from '../harness.ts'

const text = { type: 'string', canUpdate: true }
const abilities = ['query', 'create', 'patch', 'operation', 'replace', 'delete'] as const
const keys = { memos: 'memo', cards: 'cards', items: 'Item' }
const onAll = (permission: unknown) => Object.fromEntries(Object.values(keys).map((key) => [key, permission]))

/** One role for each ability alone, and one for all but it. */
const generated = abilities.flatMap((ability) =>
  [true, false].map((isOnly) => {
    const granted = abilities.filter((one) => (one === ability) === isOnly)
    const has = (one: (typeof abilities)[number]) => granted.includes(one)
    const update = { patch: has('patch'), operations: has('operation') ? ['shout'] : [] }
    const docPermissions = onAll({
      query: has('query'),
      create: has('create'),
      replace: has('replace'),
      delete: has('delete'),
      update,
    })
    return { granted, roleType: { name: `${isOnly ? 'only' : 'not'}-${ability}`, docPermissions } }
  }),
)
const whitelist = (...fields: string[]) => ({ fieldsTreatment: 'whitelist', fields })

let app: App
beforeAll(async () => {
  const item = new Schema({ text: String, owner: String, pay: String })
  item.methods.shout = function () {
    this.text += '!'
  }
  const writes = { create: true, update: true, delete: true }
  app = await startApp({
    docTypes: [
      {
        name: 'memo',
        pluralName: 'memos',
        policy: { canReplaceDocuments: true, canDeleteDocuments: true },
        fields: { text, owner: text, pay: text },
        operations: { shout: { implementation: (doc) => ({ text: `${doc.text}!` }) } },
      },
    ],
    domain: {
      cards: {
        resourceMethods: ['GET', 'POST'],
        itemMethods: ['GET', 'PUT', 'PATCH', 'DELETE'],
        schema: { text: 'string', owner: 'string', pay: 'string' },
      },
    },
    models: [{ model: new Mongoose().model('Item', item), operations: { shout: {} } }],
    roleTypes: [
      ...generated.map(({ roleType }) => roleType),
      { name: 'owner', docPermissions: onAll({ query: true, ...writes, rows: { owner: { $me: 'id' } } }) },
      { name: 'byEmail', docPermissions: onAll({ query: true, rows: ({ email }) => ({ owner: email }) }) },
      { name: 'texts', docPermissions: onAll({ query: whitelist('text'), ...writes }) },
      { name: 'pays', docPermissions: onAll({ query: whitelist('pay') }) },
      { name: 'public', docPermissions: { cards: { query: whitelist('text') } } },
    ],
  })
})
afterAll(() => app.close())

describe.each(Object.keys(keys))('%s', (name) => {
  const make = async (values = {}) =>
    (await app.post(name, { text: 'visible', ...values })).item._id as string

  test.each(generated.map(({ granted, roleType }) => [roleType.name, granted] as const))(
    'the role %s can do what it is granted, and no more',
    async (role, granted) => {
      const [client, id] = [app.as(role), await make()]
      const attempts = {
        query: () => client.get(`${name}/${id}`),
        create: () => client.post(name, { text: 'new' }),
        patch: () => client.patch(`${name}/${id}`, { text: 'patched' }),
        ...(name !== 'cards' && { operation: () => client.post(`${name}/${id}/operations/shout`) }),
        replace: () => client.put(`${name}/${id}`, { text: 'replaced' }),
        delete: () => client.delete(`${name}/${id}`),
      }
      for (const [ability, attempt] of Object.entries(attempts)) {
        const { status, item, changeId } = await attempt()
        const isGranted = granted.includes(ability as never)
        expect([ability, status < 300 ? 'done' : status, changeId !== null]).toEqual([
          ability,
          isGranted ? 'done' : 403,
          isGranted && ability !== 'query',
        ])
        if (item) expect('text' in item).toBe(granted.includes('query'))
      }
      const offered = (await client.get('_/manifest')).body.collections.find(
        (collection) => collection.name === name,
      )
      const can = Object.entries(offered?.can ?? {}).flatMap(([ability, isSo]) =>
        isSo ? [ability.replace('read', 'query')] : [],
      )
      expect(can).toEqual(granted.filter((ability) => ability !== 'operation'))
    },
  )

  test('a row rule makes other documents look missing, and no write can leave it', async () => {
    const [mine, theirs, ann] = [
      await make({ owner: 'ann' }),
      await make({ owner: 'bo' }),
      app.as('owner', 'ann'),
    ]
    expect((await ann.get(name)).body).toMatchObject({ _items: [{ _id: mine }], _meta: { total: 1 } })
    const onTheirs = [
      ann.get(`${name}/${theirs}`),
      ann.patch(`${name}/${theirs}`, { text: 'x' }),
      ann.get(`${name}/${theirs}/history`),
    ]
    expect((await Promise.all(onTheirs)).map(({ status }) => status)).toEqual([404, 404, 404])
    await ann.delete(`${name}/${theirs}`)
    expect((await app.get(`${name}/${theirs}`)).status).toBe(200)
    expect([
      (await ann.patch(`${name}/${mine}`, { owner: 'bo' })).status,
      (await ann.post(name, { owner: 'bo' })).status,
    ]).toEqual([403, 403])
    expect((await ann.patch(`${name}/${mine}`, { text: 'edited' })).status).toBe(200)
    expect((await app.as('byEmail').get(name)).items).toEqual([])
  })

  test('hidden fields are neither read nor written, and one role must cover what a request names', async () => {
    const id = await make({ pay: 'high' })
    const [texts, both] = [app.as('texts'), app.as('texts,pays')]
    expect((await texts.patch(`${name}/${id}`, { text: 'a' })).text).not.toContain('high')
    expect([
      (await texts.patch(`${name}/${id}`, { pay: 'low' })).status,
      (await texts.post(name, { pay: 'low' })).status,
    ]).toEqual([400, 400])
    expect((await both.get(`${name}/${id}`)).item).toMatchObject({ text: 'a', pay: 'high' })
    expect((await both.get(name, { where: { text: 'a', pay: 'high' } })).status).toBe(403)
  })

  test('roles with different rows each show their own fields', async () => {
    await Promise.all([
      make({ text: 'mixed', owner: 'cy', pay: 'own' }),
      make({ text: 'mixed', owner: 'di', pay: 'other' }),
    ])
    const cy = app.as('owner,texts', 'cy')
    expect((await cy.get(name, { where: { text: 'mixed' } })).items.map(({ pay }) => pay).sort()).toEqual([
      'own',
      undefined,
    ])
    expect([
      (await cy.get(name, { where: { pay: 'other' } })).items,
      (await cy.get(name, { q: 'other' })).items,
    ]).toEqual([[], []])
  })
})

test('a role named public serves callers who have not signed in', async () => {
  const anyone = app.client({})
  expect([
    (await anyone.get('cards')).status,
    (await anyone.get('memos')).status,
    (await anyone.post('cards', {})).status,
  ]).toEqual([200, 401, 401])
})
