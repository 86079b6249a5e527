import { afterAll, beforeAll, expect, test } from 'vitest'
import { startApp, type App } from '../harness.ts'

const text = { type: 'string' }
const config = {
  domain: {
    people: {
      resourceMethods: ['GET', 'POST'],
      schema: { name: text, site: text, billingId: text },
      links: {
        Profile: ({ name }) => new URL(`https://example.com/${name}`),
        Site: ({ site }) => site,
        Billing: ({ billingId }) => `https://billing.example.com/${billingId}`,
        Search: ({ billingId }) => `/search/${billingId.toUpperCase()}`,
      },
    },
  },
  roleTypes: [
    {
      name: 'support',
      docPermissions: { people: { query: { fieldsTreatment: 'blacklist', fields: ['billingId'] } } },
    },
  ],
}
let app: App
beforeAll(async () => void (app = await startApp(config)))
afterAll(() => app.close())

async function linksOf(person, reader: Pick<App, 'get'> = app) {
  const { item } = await app.post('people', person)
  return (await reader.get(`people/${item._id}`, { display: true })).body._links.map(({ url }) => url)
}

test('links are made from what the reader may see', async () => {
  const person = { name: 'ann', site: 'mailto:ann@example.com', billingId: 'c1' }
  const open = ['https://example.com/ann', 'mailto:ann@example.com']
  expect(await linksOf(person)).toEqual([...open, 'https://billing.example.com/c1', '/search/C1'])
  expect(await linksOf(person, app.as('support'))).toEqual(open)
})

test.each([
  'javascript:alert(1)',
  ' JavaScript:alert(1)',
  'data:text/html,x',
  '//example.org',
  '/\\example.org',
  '',
])('a stored %j is no link', async (site) =>
  expect(await linksOf({ name: 'ann', site })).toEqual(['https://example.com/ann']),
)
