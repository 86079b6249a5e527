import { chromium, expect as expectPage } from '@playwright/test'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { findBrowser } from '../../../e2e/support/browser.ts'
import { button, save } from '../../../e2e/support/forms.ts'
import { columnOf } from '../../../e2e/support/table.ts'
import { basePath, startHost } from './hosts.ts'

const expectSoon = expectPage.configure({ timeout: 20_000 })
let browser

beforeAll(async () => {
  browser = await chromium.launch(await findBrowser())
})
afterAll(() => browser?.close())

async function visit(name) {
  const host = await startHost(name)
  onTestFinished(async () => void (await host.stop()))
  const products = host.db.collection('products')
  const { insertedId } = await products.insertOne({ name: 'Tent', stock: 1 })
  const context = await browser.newContext({ baseURL: host.url, viewport: { width: 1360, height: 860 } })
  onTestFinished(() => context.close())
  context.setDefaultTimeout(30_000)
  return { context, page: await context.newPage(), products, tentId: insertedId }
}

/** From now on, collects what left the base path, failed or threw. */
function faultsOf(page) {
  const faults = []
  page.on('pageerror', (error) => faults.push(error.message))
  page.on('response', (reply) => {
    if (reply.status() >= 400 || !new URL(reply.url()).pathname.startsWith(basePath))
      faults.push(`${reply.status()} ${reply.url()}`)
  })
  return faults
}

const openProducts = (page) =>
  page.getByRole('navigation', { name: 'Main' }).getByRole('link', { name: 'Products' }).first().click()

async function renameFirst(page, name) {
  await columnOf(page, 0).first().click()
  await page.getByRole('textbox', { name: /^Name/ }).fill(name)
  await save(page)
}

test('someone signs in to Express, edits, imports, sees a live update, and signs out there', async () => {
  const { context, page, products, tentId } = await visit('Express 4')
  await page.goto(basePath)
  await page.waitForURL(({ pathname }) => pathname === '/login')
  await page.getByLabel('Email').fill('ann@example.com')
  await button(page, 'Sign in').click()
  await page.waitForURL('/')

  const faults = faultsOf(page)
  await page.goto(basePath)
  await openProducts(page)
  await renameFirst(page, 'Tipi')
  expect(await products.findOne()).toMatchObject({ name: 'Tipi' })

  await openProducts(page)
  await button(page, 'Import').click()
  // Express would refuse this for its size, and round its number.
  const file = `[{"name": "Stove", "serial": 9007199254740993, "notes": "${'Hot. '.repeat(30_000)}"}]`
  await page
    .getByLabel('Drop a file here')
    .setInputFiles({ name: 'stoves.json', mimeType: 'application/json', buffer: Buffer.from(file) })
  await button(page, 'Check the rows').click()
  await button(page, 'Import 1 row').click()
  await button(page.getByRole('dialog'), 'Done').click()
  expect(await products.findOne({ name: 'Stove' })).toMatchObject({ serial: 9007199254740993n })
  await expectSoon(columnOf(page, 0)).toHaveCount(2)

  await products.updateOne({ _id: tentId }, { $set: { name: 'Yurt' } })
  await expectSoon(columnOf(page, 0).filter({ hasText: 'Yurt' })).toBeVisible()
  expect(faults).toEqual([])

  const shop = await context.newPage()
  await shop.goto('/')
  await button(shop, 'Sign out').click()
  await shop.waitForURL('/login')
  expect((await page.request.get(`${basePath}/api/products`)).status()).toBe(401)
  await shop.goto(`${basePath}/collections/products`)
  await shop.waitForURL(({ pathname }) => pathname === '/login')
})

test('under Next.js, the console moves between its pages without loading one anew', async () => {
  const { page, products, tentId } = await visit('Next.js')
  await page.request.post('/login', { data: { email: 'ann@example.com' } })
  const faults = faultsOf(page)
  const loaded = []
  page.on('request', (request) => request.isNavigationRequest() && loaded.push(request.url()))
  await page.goto(`${basePath}/collections/products`)
  await renameFirst(page, 'Tipi')
  expect(new URL(page.url()).pathname).toBe(`${basePath}/collections/products/doc/${tentId}`)
  expect(await products.findOne()).toMatchObject({ name: 'Tipi' })
  await openProducts(page)
  await expectSoon(columnOf(page, 0)).toHaveText('Tipi')
  expect(loaded).toHaveLength(1)
  expect(faults).toEqual([])
})
