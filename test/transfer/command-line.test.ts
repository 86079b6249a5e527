import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, test, vi } from 'vitest'
import shop from '../../examples/shop/fieldbook.config.ts'
import { abortAbandoned } from '../../lib/engine/commit/abandoned.ts'
import { startApp, type App } from '../harness.ts'
import { launch, makeFolder, root } from '../support/cli.ts'
import { objectOf, readDocuments } from './files.ts'

const manual = readFileSync(join(root, 'docs/import-export.md'), 'utf8')
const blocksOf = (language: string) =>
  [...manual.matchAll(new RegExp(`\`\`\`${language}\\n(.*?)\`\`\``, 'gs'))].map(([, text]) => text)
const folder = makeFolder({
  'coupons.csv': blocksOf('csv')[0],
  'caller.config.ts': `
    import { AsyncLocalStorage } from 'node:async_hooks'
    import mongoose from 'mongoose'
    const callers = new AsyncLocalStorage()
    const schema = new mongoose.Schema({ name: String, by: String })
    schema.pre('save', function () { this.by = callers.getStore().id })
    schema.virtual('reader').get(() => callers.getStore().kind)
    export default { models: [mongoose.model('Memo', schema)], withCaller: (caller, work) => callers.run(caller, work) }`,
  'stalls.config.ts': `
    import mongoose from 'mongoose'
    const schema = new mongoose.Schema({ code: String })
    schema.pre('save', async function () { if (this.code === 'STALL') await new Promise(() => {}) })
    export default { models: [mongoose.model('Coupon', schema, 'coupons')] }`,
})

let app: App
beforeAll(async () => {
  app = await startApp(shop)
})
afterAll(async () => {
  folder.remove()
  // The killed import may have left a transaction open, and dropping the database would wait for it.
  await abortAbandoned(app.runtime.store)
  await app.close()
}, 150_000)

/** The demo's config, on this test's database. */
function fieldbook(args: string[], input = '', config = join(root, 'examples/shop/fieldbook.config.ts')) {
  const command = launch(
    [...args.filter((arg) => arg !== '--demo'), '--config', config, '--database', app.uri],
    { cwd: folder.path },
  )
  command.child.stdin.end(input)
  return command
}

test('a command runs inside withCaller', async () => {
  await fieldbook(['import', 'memos', '-'], 'name\nOne\n', 'caller.config.ts').ended
  const { stdout } = await fieldbook(['export', 'memos', '--format', 'json'], '', 'caller.config.ts').ended
  expect(JSON.parse(stdout)).toMatchObject([{ name: 'One', by: 'cli', reader: 'cli' }])
  expect((await app.get('_/access-log', { collection: 'memos' })).items).toMatchObject([
    { action: 'export', via: 'cli', format: 'json', rows: 1, isComplete: true },
  ])
})

test('the examples of the manual work', async () => {
  const tent = {
    name: 'Tent',
    sku: 'SHE-0001',
    category: 'shelter',
    price: { amount: 100, scaler: 2, currency: 'eur' },
  }
  await app.post('products', tent)
  const outputs = []
  for (const line of blocksOf('sh').join('').trim().split('\n')) {
    const args = [...line.matchAll(/'(.*?)'|\S+/g)].map(([word, quoted]) => quoted ?? word)
    outputs.push((await fieldbook(args.slice(1)).ended).stdout)
  }
  expect(outputs).toEqual([
    expect.stringMatching(/^Dry run, nothing written: 2 created/),
    expect.stringMatching(/^2 created/),
    '',
  ])
  expect((await app.get('coupons', { q: 'AUTUMN26' })).items).toMatchObject([
    { percentOff: 20, active: false, expiresAt: '2026-10-01T00:00:00.000Z' },
  ])

  const shape = objectOf({ name: { kind: 'text' }, price: objectOf({ amount: { kind: 'number' } }) })
  const { documents } = await readDocuments(readFileSync(join(folder.path, 'shelter.xlsx')), shape, {
    ignoreUnknown: true,
  })
  expect(documents).toEqual([{ name: 'Tent', price: { amount: 100 } }])

  expect((await app.post('_/bulk/products', blocksOf('json')[0])).body._summary).toMatchObject({ updated: 1 })
})

test('history keeps the note of an import', async () => {
  const file = 'code,percentOff\nNOTED26,5'
  const { stdout } = await fieldbook(['import', 'coupons', '-', '--note', 'Für die Messe'], file).ended
  expect((await app.get(`_/changes/${/Change (\w+)/.exec(stdout)[1]}`)).item.note).toBe('Für die Messe')
})

test('a refusal names the flag that gets past it, and the invalid rows can be saved', async () => {
  const header = 'code,percentOff,expiresAt\n'
  const [ambiguous, invalid] = await Promise.all([
    fieldbook(['import', 'coupons', '-'], `${header}LATE26,5,03/04/2026`).ended,
    fieldbook(['import', 'coupons', '-', '--failed-rows', 'failed.csv'], `${header}LATE26,5,\nLATE27,lots,`)
      .ended,
  ])
  expect(ambiguous).toMatchObject({ code: 1, stderr: expect.stringContaining('--date-order dmy') })
  expect(invalid).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/--skip-invalid\.\nRow 3: percentOff/),
  })
  expect(readFileSync(join(folder.path, 'failed.csv'), 'utf8')).toContain(',LATE27,lots,')
  expect((await app.get('coupons', { q: 'LATE' })).items).toEqual([])
})

test('an import whose process is killed says how far it got, and can be undone', async () => {
  const written = () => app.db.collection('coupons').countDocuments({ code: /^CUT/ })
  const codes = Array.from({ length: 300 }, (_, index) => (index === 20 ? 'STALL' : `CUT${index}`))
  const command = fieldbook(['import', 'coupons', '-'], ['code', ...codes].join('\n'), 'stalls.config.ts')
  await vi.waitFor(async () => expect(await written()).toBeGreaterThan(20), 20_000)
  await command.stop('SIGKILL')

  const entry = await vi.waitFor(
    async () => {
      const [latest] = (await app.get('_/changes')).items
      expect(latest.state).toBe('interrupted')
      return latest
    },
    { timeout: 20_000, interval: 500 },
  )
  expect(entry).toMatchObject({ total: 300, summary: { created: await written() } })
  await app.post(`_/changes/${entry.changeId}/undo`)
  expect(await written()).toBe(0)
}, 60_000)

test('a number that has lost digits gets a warning', async () => {
  const file = 'code,percentOff\nLONG26,4.00638E+12'
  const { stderr } = await fieldbook(['import', 'coupons', '-', '--dry-run'], file).ended
  expect(stderr).toMatch(
    /Warning: Column "percentOff" has "4.00638E\+12" in row 2.*digits were probably lost/,
  )
})
