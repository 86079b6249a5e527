import fc from 'fast-check'
import { Mongoose } from 'mongoose'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { startApp, type App } from '../harness.ts'

function modelsOf() {
  const mongoose = new Mongoose()
  const model = (name, paths, options = {}) =>
    mongoose.model(name, new mongoose.Schema({ _id: Number, ...paths }, { versionKey: false, ...options }))
  const ref = (name) => ({ type: Number, ref: name })
  const note = new mongoose.Schema({ _id: Number, about: { type: Number, refPath: 'kind' }, kind: String })
  note.virtual('siblings', {
    ref: 'Note',
    localField: 'about',
    foreignField: 'about',
    match: { kind: 'Order' },
  })
  return [
    model('Company', { rank: Number, region: String, parent: ref('Company') }),
    model('Account', { code: Number, rank: Number }),
    model('Customer', {
      rank: Number,
      region: String,
      salary: Number,
      company: ref('Company'),
      accounts: [{ ...ref('Account'), foreignField: 'code' }],
    }),
    model('Order', {
      rank: Number,
      customer: ref('Customer'),
      lines: [{ _id: false, quantity: Number, supplier: ref('Company') }],
    }),
    mongoose.model('Note', note),
    model('Tag', { order: ref('Order') }, { collation: { locale: 'en', strength: 1 } }),
  ]
}

const inNorth = { query: true, rows: { region: 'north' } }
const roleTypes = [
  {
    name: 'northern',
    docPermissions: {
      Order: { query: true },
      Account: { query: true },
      Company: inNorth,
      Customer: { ...inNorth, query: { fieldsTreatment: 'blacklist', fields: ['salary'] } },
    },
  },
  { name: 'clerk', docPermissions: { Order: { query: true } } },
]

/** Untidy on purpose: a value may be missing or null, and a reference may point at nothing. */
function worldOf() {
  const dice = fc.sample(fc.noBias(fc.nat(9999)), { seed: 18, numRuns: 40_000 })
  const roll = (sides: number) => (dice.pop() as number) % sides
  const some = (name, sides) => [{}, { [name]: null }][roll(12)] ?? { [name]: roll(sides) }
  const few = (make) => Array.from({ length: roll(3) }, make)
  const many = (length, make) => Array.from({ length }, (_, _id) => ({ _id, ...some('rank', 4), ...make() }))
  const region = () => (roll(8) ? 'north' : 'south')
  return {
    companies: many(12, () => ({ region: region(), ...some('parent', 14) })),
    accounts: many(30, () => some('code', 25)),
    // Enough that a common match is looked up, and a rare one is read first.
    customers: many(1800, () => ({
      region: region(),
      // Some companies and accounts are nobody's.
      company: roll(12) ? 2 + roll(12) : null,
      accounts: few(() => 3 + roll(25)),
    })),
    orders: many(120, () => ({
      ...some('customer', roll(2) ? 40 : 1860),
      lines: few(() => ({ quantity: roll(3), ...some('supplier', 14) })),
    })),
  }
}

const references = {
  orders: { customer: ['customers'], 'lines.supplier': ['companies'] },
  customers: { company: ['companies'], accounts: ['accounts', 'code'] },
  companies: { parent: ['companies'] },
  accounts: {},
}
const world = worldOf()
const valuesAt = (document, path: string) =>
  path.split('.').reduce((values, key) => values.flatMap((one) => one?.[key] ?? []), [document])

/** The plain evaluation, over what a role sees. */
function evaluatorOf(visible) {
  const known = new Map()
  function holding(name, path, value) {
    if (!known.has(name + path)) {
      const index = new Map()
      for (const one of visible[name])
        for (const key of new Set(valuesAt(one, path))) index.set(key, [...(index.get(key) ?? []), one])
      known.set(name + path, index)
    }
    return known.get(name + path).get(value) ?? []
  }
  /** A missing value, and a way that leads to nothing, each give null. */
  function ranksAt(name, document, [hop, ...rest]: string[]) {
    if (!hop) return [document.rank ?? null]
    const [to, key = '_id'] = references[name][hop]
    const targets = valuesAt(document, hop).flatMap((value) => holding(to, key, value))
    return targets.length > 0 ? targets.flatMap((target) => ranksAt(to, target, rest)) : [null]
  }
  function matches(name, document, rule): boolean {
    if (rule.logic) {
      const results = rule.parts.map((part) => matches(name, document, part))
      return rule.logic === '$and'
        ? !results.includes(false)
        : results.includes(true) === (rule.logic === '$or')
    }
    if (rule.from) {
      const [, key = '_id'] = references[rule.from][rule.path]
      return holding(rule.from, rule.path, document[key]).some((one) => matches(rule.from, one, rule.inner))
    }
    const ranks = ranksAt(name, document, rule.hops)
    if (rule.operator === '$gte') return ranks.some((rank) => rank !== null && rank >= rule.value)
    return ranks.includes(rule.value) === (rule.operator === '$eq')
  }
  return { ranksAt, matches }
}

const waysFrom = (name, depth): string[][] => [
  [],
  ...Object.entries<any>(depth > 0 ? references[name] : {}).flatMap(([hop, [to]]) =>
    waysFrom(to, depth - 1).map((rest) => [hop, ...rest]),
  ),
]

function rulesOn(name, depth = 3, nesting = 2) {
  const comparison = fc.oneof(
    fc.record({ operator: fc.constantFrom('$eq', '$ne'), value: fc.constantFrom(0, 1, 3, null) }),
    fc.record({ operator: fc.constant('$gte'), value: fc.constantFrom(0, 3) }),
  )
  const simple = fc
    .tuple(fc.constantFrom(...waysFrom(name, depth)), comparison)
    .map(([hops, rest]) => ({ hops, ...rest }))
  if (nesting === 0) return simple
  const referrers = Object.entries(references).flatMap(([from, paths]) =>
    Object.entries<any>(paths).flatMap(([path, [to]]) =>
      to === name ? rulesOn(from, depth - 1, 0).map((inner) => ({ from, path, inner })) : [],
    ),
  )
  const parts = fc.array(rulesOn(name, depth, nesting - 1), { minLength: 1, maxLength: 2 })
  return fc.oneof(simple, ...referrers, fc.record({ logic: fc.constantFrom('$and', '$or', '$nor'), parts }))
}

function whereOf(rule) {
  if (rule.logic) return { [rule.logic]: rule.parts.map(whereOf) }
  if (rule.from)
    return { $referredBy: { collection: rule.from, path: rule.path, where: whereOf(rule.inner) } }
  return { [[...rule.hops, 'rank'].join('.')]: { [rule.operator]: rule.value } }
}

let app: App
const idsOf = async (client, name, query) => {
  const { items, text } = await client.get(name, query)
  return items?.map(({ _id }) => _id) ?? text
}

beforeAll(async () => {
  app = await startApp({ models: modelsOf(), roleTypes })
  for (const [name, documents] of Object.entries(world))
    await app.db.collection<any>(name).insertMany(documents)
  await app.db.collection('customers').createIndexes([{ key: { company: 1 } }, { key: { accounts: 1 } }])
  await app.db.collection('orders').createIndex({ rank: 1 })
})
afterAll(() => app.close())

test.each(['admin', 'northern'])('filters and sorts agree with a plain evaluation, for %s', async (role) => {
  const sees = ({ region }) => role === 'admin' || region !== 'south'
  const visible = Object.fromEntries(Object.entries(world).map(([name, all]) => [name, all.filter(sees)]))
  const { ranksAt, matches } = evaluatorOf(visible)
  const client = app.as(role)
  const queries = ['orders', 'orders', 'companies', 'accounts', 'customers'].map((name) => {
    const single = waysFrom(name, name === 'customers' ? 0 : 3).filter(
      (hops) => !/accounts|lines/.test(String(hops)),
    )
    const order = fc.option(fc.constantFrom(...single), { freq: 2 })
    return fc.record({
      name: fc.constant(name),
      rule: rulesOn(name),
      order,
      direction: fc.constantFrom(1, -1),
    })
  })
  const property = fc.asyncProperty(fc.oneof(...queries), async ({ name, rule, order, direction }) => {
    const rankOf = (one) => (order ? (ranksAt(name, one, order)[0] ?? -1) : 0)
    const expected = visible[name]
      .filter((one) => matches(name, one, rule))
      .toSorted((a, b) => direction * (rankOf(a) - rankOf(b) || a._id - b._id))
      .map(({ _id }) => _id)
    const sort = (direction < 0 ? '-' : '') + (order ? [...order, 'rank'].join('.') : '_id')
    const query = { where: whereOf(rule), sort, limit: 20 }
    const { body, text } = await client.get(name, query)
    expect(body._meta?.total, text).toBe(expected.length)
    const cursor = body._meta.next
    const second = cursor ? await idsOf(client, name, { ...query, cursor, count: false }) : []
    expect([...body._items.map(({ _id }) => _id), ...second]).toEqual(expected.slice(0, 40))
  })
  // So many referrers match these that each document looks up its own.
  const inner = { hops: [], operator: '$ne', value: null }
  const examples = [
    ['companies', 'company'],
    ['accounts', 'accounts'],
  ].map(([name, path]) => [{ name, rule: { from: 'customers', path, inner }, order: null, direction: 1 }])
  await fc.assert(property, { seed: 20_261_224, numRuns: 70, examples, endOnFailure: true })
})

describe('a path through a reference', () => {
  const { ranksAt } = evaluatorOf(world)
  const where = { 'customer.rank': 3 }
  const expected = world.orders.filter((one) => ranksAt('orders', one, ['customer'])[0] === 3)

  test('leaves the documents as they are stored, in a list and in an export', async () => {
    const query = {
      where: { 'customer.rank': { $gte: 0 }, _id: expected[0]._id },
      sort: 'customer.company.rank',
    }
    expect((await app.get('orders', query)).items).toEqual([expected[0]])
    expect(JSON.parse((await app.get('_/export/orders', { ...query, format: 'json' })).text)).toEqual([
      expected[0],
    ])
  })

  test('selects for a bulk change, and is charted with bars that count what they filter', async () => {
    const bulk = await app.post('_/bulk/orders', { where, patch: { rank: 9 } }, { query: { dryRun: 'true' } })
    expect(bulk.body._selection?.count, bulk.text).toBe(expected.length)
    for (const field of ['customer.rank', 'lines.supplier.parent.region']) {
      const { item, text } = await app.as('northern').get('_/insights/orders', { field })
      expect(item?.bars.length, text).toBeGreaterThan(0)
      for (const bar of [...item.bars, item.missing])
        expect((await app.as('northern').get('orders', { where: bar.where })).body._meta.total).toBe(
          bar.count,
        )
    }
  })

  test('takes the parameters of a saved filter, with the type of the target’s field', async () => {
    const saved = await app.post('_/filters', {
      collection: 'orders',
      name: 'By rank',
      where: { 'customer.rank': { $param: 'rank' } },
      parameters: { rank: {} },
    })
    expect(saved.text).toContain('"kind":"number"')
    expect(await idsOf(app, 'orders', { filter: 'By rank', params: { rank: 3 }, limit: 100 })).toEqual(
      expected.map(({ _id }) => _id),
    )
  })

  test('under $elemMatch is about one item, or one target', async () => {
    const isThird = (id) => world.companies[id]?.rank === 3
    const lines = { $elemMatch: { quantity: 2, 'supplier.rank': 3 } }
    expect(await idsOf(app, 'orders', { where: { lines }, limit: 100 })).toEqual(
      world.orders
        .filter((one) => one.lines.some((line) => line.quantity === 2 && isThird(line.supplier)))
        .map(({ _id }) => _id),
    )
    const { _id, code, rank } = world.accounts.find((one) => one.code > 0 && one.rank > 0)
    const totalWith = async (item) =>
      (await app.get('customers', { where: { accounts: { $elemMatch: item } } })).body._meta.total
    expect(await totalWith({ _id, rank })).toBe(
      world.customers.filter((one) => one.accounts.includes(code)).length,
    )
    expect(await totalWith({ _id, rank: 0 })).toBe(0)
  })

  test('follows a populate virtual, and $referredBy a reference that names its collection', async () => {
    await app.db.collection<any>('notes').insertMany([
      { _id: 1, about: 5, kind: 'Order' },
      { _id: 2, about: 5, kind: 'Company' },
      { _id: 3, about: 6, kind: 'Company' },
    ])
    expect(await idsOf(app, 'notes', { where: { 'siblings._id': { $gt: 0 } } })).toEqual([1, 2])
    expect(
      await idsOf(app, 'orders', { where: { $referredBy: { collection: 'notes', path: 'about' } } }),
    ).toEqual([5])
  })

  test.each([
    ['admin', 'orders', { where: { 'customer.tier': 1 } }, 'In Customers: "tier" is not a known field.'],
    ['admin', 'orders', { where: { 'customer.company.parent.parent.rank': 1 } }, 'at most 3 references'],
    ['admin', 'orders', { where: { $or: Array(31).fill({ 'customer.rank': 1 }) } }, 'at most 30 references'],
    ['admin', 'orders', { sort: 'lines.supplier.rank' }, 'goes through a list'],
    ['admin', 'notes', { where: { 'about.rank': 1 } }, 'may point into several collections'],
    ['admin', 'tags', { sort: 'order.rank' }, 'another collation'],
    [
      'admin',
      'orders',
      { where: { $referredBy: { collection: 'customers', path: 'company' } } },
      'does not refer to Orders',
    ],
    ['admin', 'orders', { where: { $referredBy: 'notes' } }, 'must be written as'],
    ['admin', 'orders', { where: { $join: {} } }, 'The operator $join is not allowed'],
    ['northern', 'orders', { where: { 'customer.salary': 1 } }, 'You may not use the field "salary".'],
    ['northern', 'orders', { sort: 'customer.salary' }, 'You may not use the field "salary".'],
    ['clerk', 'orders', { where: { 'customer.rank': 1 } }, 'Your role may not list Customers.'],
  ])('is refused with its cause: %s, %s, %j', async (role, name, query, cause) => {
    expect((await app.as(role).get(name, query)).body._error).toContain(cause)
  })
})

test('with more keys than a query holds, a count and an export are still exact, or say why not', async () => {
  const mongoose = new Mongoose()
  const author = { type: String, ref: 'Author' }
  const models = [
    mongoose.model('Author', new mongoose.Schema({ _id: String, isAlive: Boolean })),
    mongoose.model('Book', new mongoose.Schema({ _id: Number, author, credits: [{ author }] })),
  ]
  const own = await startApp({ models })
  try {
    const nameOf = (place) => String(place).padEnd(10_000, '.')
    const authors = Array.from({ length: 700 }, (_, place) => ({ _id: nameOf(place), isAlive: place > 0 }))
    await own.db.collection<any>('authors').insertMany(authors)
    await own.db
      .collection<any>('books')
      .insertMany([0, 1, 699, 700].map((_id) => ({ _id, author: nameOf(_id) })))
    const where = { 'author.isAlive': true }
    expect((await own.get('books', { where })).body._meta.total).toBe(2)
    const { text } = await own.get('_/export/books', {
      where: { $nor: [where] },
      format: 'json',
      select: { _id: 1 },
    })
    expect(JSON.parse(text)).toEqual([{ _id: 0 }, { _id: 700 }])
    expect((await own.get('books', { where: { credits: { $elemMatch: where } } })).body._error).toContain(
      'Too many Authors match',
    )
  } finally {
    await own.close()
  }
})
