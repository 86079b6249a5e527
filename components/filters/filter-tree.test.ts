import fc from 'fast-check'
import { MongoClient } from 'mongodb'
import { describe, expect, inject, it, onTestFinished } from 'vitest'
import { filterOperatorsOf } from '@/components/fields/operators'
import { resolvePath } from '@/components/fields/reference-paths'
import { freshDatabaseUri } from '../../test/support/mongod.ts'
import { referrersIn, scopeOf } from './filter-scope'
import { allOf, joins, newGroup, rulesIn, scopeWithin, treeOf, whereOf } from './filter-tree'

const field = (name, shape) => ({ name, label: name, shape })
const to = (name) => ({ kind: 'reference', id: { kind: 'text' }, to: [name] })
const collection = (name, fields, read = true) => ({
  name,
  pluralTitle: name,
  can: { read },
  shape: { kind: 'object', fields },
})
const collections = [
  collection('people', [
    field('boss', to('people')),
    field('vault', to('vaults')),
    field('name', { kind: 'text' }),
    field('age', { kind: 'number' }),
    field('at', { kind: 'date' }),
    field('tags', { kind: 'array', items: { kind: 'text' } }),
    field('lines', {
      kind: 'array',
      items: { kind: 'object', fields: [field('n', { kind: 'number' }), field('on', { kind: 'date' })] },
    }),
  ]),
  collection('orders', [field('buyer', to('people')), field('total', { kind: 'number' })]),
  collection('vaults', [field('owner', to('people'))], false),
]
const scope = scopeOf(collections[0], collections)
const at = (path) => resolvePath(scope.fields, path, collections)
const seeded = { seed: 6, numRuns: 400 }
const throughBuilder = (where) => whereOf(treeOf(JSON.parse(JSON.stringify(where)), scope)) ?? {}

describe('a filter made in the builder', () => {
  const values = {
    text: fc.string({ minLength: 1, unit: fc.constantFrom(...'ab.^$\\(é" ') }),
    number: fc.integer({ min: -3, max: 3 }),
    date: fc.constant('2024-07-31T00:00:00.000Z'),
    reference: fc.constant('x'),
    'fieldbook-period': fc.constantFrom('2024-07-31', '2024-07-31T12:07Z'),
  }
  const valueOf = (shape) =>
    shape.items ? fc.array(valueOf(shape.items), { minLength: 1 }) : values[shape.format ?? shape.kind]
  const operandOf = ({ operand, relative, literalOnly, range }) =>
    fc.oneof(
      operand ? valueOf(operand) : fc.constant(undefined),
      ...(operand && !literalOnly
        ? [fc.constantFrom({ $param: 'x' }, ...(range ? [] : [{ $me: 'email' }]))]
        : []),
      ...(relative ? [fc.constant({ $now: '-7d' })] : []),
    )
  const ruleOn = ({ fields }, ...through) =>
    fc
      .constantFrom(...fields.values(), ...through.map(at))
      .chain((chosen) =>
        fc
          .constantFrom(...filterOperatorsOf(chosen.shape))
          .chain((operator) =>
            operandOf(operator).map((operand) => ({ id: 0, field: chosen, operator, operand })),
          ),
      )
  const list = at('lines')
  const onOneItem = fc
    .tuple(
      fc.constantFrom(...joins),
      fc.array(ruleOn(scopeWithin({ list }, scope)), { minLength: 2, maxLength: 3 }),
    )
    .map(([join, children]) => ({ ...newGroup(join, children), list }))
  const onReferrers = fc
    .constantFrom(...referrersIn(scope))
    .chain((referrers) =>
      fc
        .tuple(
          fc.constantFrom(...joins),
          fc.array(ruleOn(scopeWithin({ referrers }, scope)), { maxLength: 2 }),
          fc.boolean(),
        )
        .map(([join, children, hasNone]) => ({ ...newGroup(join, children), referrers, hasNone })),
    )
  const anyRule = ruleOn(scope, 'boss.age', 'boss.boss.at', 'boss.lines.on')
  const { group } = fc.letrec((tie) => ({
    group: fc
      .tuple(
        fc.constantFrom(...joins),
        fc.array(fc.oneof({ maxDepth: 3 }, anyRule, onOneItem, onReferrers, tie('group')), {
          minLength: 1,
          maxLength: 4,
        }),
      )
      .map(([join, children]) => newGroup(join, children)),
  }))
  const describeRules = (tree) =>
    rulesIn(tree).map((each) => [each.field.path, each.operator.id, each.operand])

  it('comes back from its JSON with the same rules', () => {
    fc.assert(
      fc.property(group, (tree) => {
        const json = JSON.parse(JSON.stringify(whereOf(tree)))
        expect(describeRules(treeOf(json, scope))).toEqual(describeRules(tree))
      }),
      seeded,
    )
  })

  it('keeps its groups and its JSON', () => {
    fc.assert(
      fc.property(group, (tree) => {
        expect(throughBuilder(whereOf(tree))).toEqual(whereOf(tree))
      }),
      seeded,
    )
  })
})

describe('a path through references', () => {
  it('takes three hops and no more, into collections that can be read', () => {
    expect(at('boss.boss.boss.age').label).toBe('boss › boss › boss › age')
    expect(['boss.boss.boss.boss.age', 'vault.owner', 'boss.gone'].filter(at)).toEqual([])
    expect(referrersIn(scope).map(({ label }) => label)).toEqual(['people (as boss)', 'orders'])
  })

  it('reads "has none" as one condition, and keeps referrers that it does not know', () => {
    const none = { $nor: [{ $referredBy: { collection: 'orders', path: 'buyer' } }] }
    expect(treeOf(none, scope).children).toMatchObject([{ referrers: { label: 'orders' }, hasNone: true }])
    expect(throughBuilder(none)).toEqual(none)
    const unknown = { $referredBy: { collection: 'vaults', path: 'owner' } }
    expect(treeOf(unknown, scope).children).toMatchObject([{ where: unknown }])
  })
})

describe('a filter written as JSON', () => {
  const number = fc.integer({ min: 0, max: 3 })
  const word = fc.constantFrom('a', 'A.b', 'b', '', null)
  const some = (model) =>
    fc.record(model, { requiredKeys: [] }).filter((made) => Object.keys(made).length > 0)
  const aboutNumber = fc.oneof(
    number,
    some({ $gte: number, $lt: number, $ne: number }),
    some({ $in: fc.array(number), $exists: fc.boolean() }),
    fc.constant({ $not: { $gt: 1 } }),
  )
  const aboutText = fc.oneof(
    word,
    some({ $ne: word, $nin: fc.array(word) }),
    fc.record({ $regex: fc.constantFrom('a', '^a', 'a.b', 'a\\.b$'), $options: fc.constantFrom('i', '') }),
  )
  const conditions = {
    age: aboutNumber,
    'lines.n': aboutNumber,
    undeclared: aboutNumber,
    name: aboutText,
    tags: aboutText,
    lines: fc.record({
      $elemMatch: fc.oneof(
        fc.record({ n: aboutNumber }),
        fc.record({ $nor: fc.tuple(fc.record({ n: number })) }),
        fc.constant({}),
      ),
    }),
  }
  const clause = (depth) => {
    const clauses = depth > 0 ? fc.array(clause(depth - 1), { minLength: 1, maxLength: 3 }) : undefined
    const model = { ...conditions, ...(clauses && { $and: clauses, $or: clauses, $nor: clauses }) }
    return fc
      .subarray(Object.keys(model), { maxLength: 2 })
      .chain((keys) => fc.record(Object.fromEntries(keys.map((key) => [key, model[key]]))))
  }

  it('finds the same documents in MongoDB after the builder has rewritten it, or joined it to another', async () => {
    const client = await MongoClient.connect(freshDatabaseUri(inject('mongoUri')))
    onTestFinished(() =>
      client
        .db()
        .dropDatabase()
        .then(() => client.close()),
    )
    const people = client.db().collection('people')
    const person = some({
      name: word,
      age: number,
      undeclared: number,
      tags: fc.array(word, { maxLength: 2 }),
      lines: fc.array(fc.record({ n: number }), { maxLength: 2 }),
    })
    await people.insertMany(
      fc.sample(person, { seed: 6, numRuns: 120 }).map((made, _id) => ({ ...made, _id })),
    )
    const found = (where) => people.distinct('_id', where)

    await fc.assert(
      fc.asyncProperty(clause(2), clause(1), async (where, other) => {
        expect(await found(throughBuilder(where))).toEqual(await found(where))
        expect(await found(allOf(where, other))).toEqual(await found({ $and: [where, other] }))
      }),
      { ...seeded, numRuns: 250 },
    )
  })

  it('keeps what the builder has no controls for, beside what it has', () => {
    const where = { age: { $gte: 1, $lt: 5 }, gone: 1, $text: { $search: 'x' } }
    expect(throughBuilder(where)).toEqual({
      $and: [{ age: { $gte: 1 } }, { age: { $lt: 5 } }, { gone: 1 }, { $text: { $search: 'x' } }],
    })
  })
})
