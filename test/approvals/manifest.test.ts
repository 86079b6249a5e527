import { Mongoose, Schema } from 'mongoose'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { startApp, type App } from '../harness.ts'

const mongoose = new Mongoose()
const team = new Schema({ _id: String, name: String, budget: Number })
team.method({ fund() {}, close() {} })
const amount = { type: 'integer', isRequired: true }
const models = [
  {
    model: mongoose.model('Team', team, 'teams'),
    operations: {
      fund: { title: 'Give money', parameters: { amount, memo: { type: 'shortString' } } },
      close: {},
    },
  },
  mongoose.model('League', new Schema({ name: String }), 'leagues'),
  mongoose.model('Match', new Schema({ league: { type: Schema.Types.ObjectId, ref: 'League' } }), 'matches'),
  mongoose.model('Memo', new Schema({ text: String }), 'memos'),
]
const rule = { patch: ['name', 'budget'], operations: { fund: { amount: { $gt: 5 } }, close: true } }
const clerk = {
  Team: {
    query: { fieldsTreatment: 'blacklist', fields: ['budget'] },
    update: { patch: true, operations: ['fund'] },
    needsApproval: rule,
  },
  League: true,
  Match: { query: true, delete: true, needsApproval: { delete: true } },
  Memo: true,
}
const approves = { query: true, approve: true }
const roleTypes = [
  { name: 'clerk', docPermissions: clerk },
  { name: 'lead', docPermissions: { Team: approves, Memo: approves, Match: { query: true } } },
]

let app: App
beforeAll(async () => {
  app = await startApp({ models, roleTypes })
})
afterAll(() => app.close())

const collectionsOf = async (role) => (await app.as(role).get('_/manifest')).body.collections

test.each([
  ['clerk', 'needsApproval', ['leagues', 'matches', 'teams']],
  ['clerk', 'canApprove', []],
  ['lead', 'needsApproval', []],
  ['lead', 'canApprove', ['teams']],
  ['admin', 'needsApproval', []],
  ['admin', 'canApprove', ['leagues', 'matches', 'teams']],
])('the manifest of %s has %s on %j', async (role, key, names) => {
  const marked = (await collectionsOf(role)).filter((collection) => collection[key])
  expect(marked.map(({ name }) => name).sort()).toEqual(names)
})

test('a rule names only the fields and operations that its reader knows of', async () => {
  const rolesFor = async (role) => (await collectionsOf(role)).find(({ name }) => name === 'teams').roles
  const operations = { fund: rule.operations.fund }
  expect((await rolesFor('clerk')).map((one) => one.needsApproval)).toEqual([{ patch: ['name'], operations }])
  expect((await rolesFor('admin')).map((one) => [one.role, one.needsApproval, one.approve])).toEqual([
    ['admin', undefined, true],
    ['clerk', { patch: rule.patch, operations }, undefined],
    ['lead', undefined, true],
  ])
})

test('an approver who may not run an operation is told its title, and the types of what was given', async () => {
  await app.db.collection<any>('teams').insertOne({ _id: 'a' })
  const { body } = await app.as('clerk', 'cleo').post('teams/a/operations/fund', { amount: 6 })
  expect(
    (await app.as('lead', 'lee').get(`_/requests/${body.requestId}`)).item.operationSummary,
  ).toMatchObject({
    title: 'Give money',
    parameters: { fields: [{ label: 'Amount', shape: { kind: 'number' } }] },
  })
})
