import { afterAll, beforeAll, expect, it } from 'vitest'
import { type App, startApp } from '../harness.ts'
import config from './library.config.ts'

let app: App
beforeAll(async () => {
  app = await startApp(config, { readOnly: true })
})
afterAll(() => app.close())

const customNames = ({ items }) => items.filter((type) => !type.isCore).map((type) => type.name)

it('tells a caller of the core types, and of those custom ones that their fields lead to', async () => {
  const [all, some] = await Promise.all([app.get('_/types'), app.as('visitor').get('_/types')])
  expect(customNames(all)).toEqual([
    'library.binding',
    'library.supplier',
    'library.chapter',
    'library.purchase',
  ])
  expect(customNames(some)).toEqual(['library.binding', 'library.chapter'])
  expect(some.items).toHaveLength(45)
})

it('answers for a hidden type as for a missing one', async () => {
  const visitor = app.as('visitor')
  for (const name of ['library.supplier', 'nonesuch', 'constructor']) {
    for (const reply of [
      await visitor.get(`_/types/${name}`),
      await visitor.post(`_/types/${name}/validate`, { value: 1 }),
    ]) {
      expect([reply.status, reply.body._error]).toEqual([404, `There is no type named ${name}.`])
    }
  }
  expect((await app.client({}).get('_/types')).status).toBe(401)
})

it('describes a type, under its alias too', async () => {
  expect((await app.get('_/types/library.purchase')).item).toMatchObject({
    uses: ['library.supplier'],
    outline: { noun: 'object', parts: [{ name: 'from', typeName: 'library.supplier' }] },
  })
  expect((await app.get('_/types/utcDateTime')).item.name).toBe('dateTimeUtc')
})

it('checks a value, on a read-only server too', async () => {
  const check = async (body) => (await app.post('_/types/library.chapter/validate', body)).body
  expect(await check({ value: { heading: 'One' } })).toEqual({ _success: true, _issues: [] })
  expect((await check({ value: { heading: 'One', sections: [{}] } }))._issues).toEqual([
    { 'sections.0.heading': 'required field' },
  ])
  expect((await check({ value: null }))._issues).toEqual([{ '': 'must be an object' }])
  expect(await check({})).toMatchObject({ _code: 'bad_request' })
})
