import { afterAll, beforeAll, expect, test } from 'vitest'
import { startApp, type App } from '../harness.ts'

const team = { type: 'objectid', ref: 'teams' }
const resource = (schema) => ({ resourceMethods: ['GET', 'POST'], itemMethods: ['GET'], schema })
const withoutFormer = { query: { fieldsTreatment: 'blacklist', fields: ['former'] } }

let app: App
beforeAll(async () => {
  app = await startApp({
    domain: {
      teams: resource({ name: 'string' }),
      players: resource({ team, former: team }),
      contracts: resource({ team }),
    },
    roleTypes: [{ name: 'fan', docPermissions: { teams: { query: true }, players: withoutFormer } }],
  })
})
afterAll(() => app.close())

test('the fields that can refer to a document are listed though none does, as far as the role sees them', async () => {
  const { _id } = (await app.post('teams', { name: 'Owls' })).item
  const pathsFor = async (caller) => (await caller.get(`teams/${_id}/referrers`, { byPath: 'true' })).items
  const seenByAll = { collection: 'players', path: 'team', where: { team: _id } }
  expect(await pathsFor(app)).toEqual([
    seenByAll,
    { collection: 'players', path: 'former', where: { former: _id } },
    { collection: 'contracts', path: 'team', where: { team: _id } },
  ])
  expect(await pathsFor(app.as('fan'))).toEqual([seenByAll])
  expect((await app.get(`teams/${_id}/referrers`)).items).toEqual([])
})
