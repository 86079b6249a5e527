import { readFileSync } from 'node:fs'
import type { Page } from '@playwright/test'
import { expect, expectAccessible, testWithServer } from './support/fixtures.ts'
import { button, input, save } from './support/forms.ts'

const test = testWithServer({
  config: 'e2e/configs/layout.config.ts',
  async seed(db) {
    await db.collection('invoices').insertMany([{ name: 'Older' }, { name: 'Newer' }])
    await db.collection('parcels').insertMany([
      { name: 'Middling', weight: 500 },
      { name: 'Heavy', weight: 900 },
      { name: 'Light', weight: 100 },
    ])
  },
}).extend<{ parcel: () => Promise<any> }>({
  /** A parcel of this test's own, open in the page. It gives what is stored. */
  parcel: async ({ page, server, signIn }, provide) => {
    const parcels = server.db.collection('parcels')
    const { insertedId: _id } = await parcels.insertOne({ name: 'Mine', status: 'packed', weight: 2 })
    await signIn()
    await page.goto(`/collections/parcels/doc/${_id}`)
    await provide(() => parcels.findOne({ _id }))
    await page.goto('about:blank')
    await parcels.deleteOne({ _id })
  },
})

const section = (page: Page, name: string) => page.getByRole('region', { name, exact: true })
const tab = (page: Page, name: string) => page.getByRole('tab', { name })
const remembered = (page: Page) => page.waitForResponse(/\/preferences\/./)

async function setStatus(page: Page, status: string) {
  await input(page, 'Status').focus()
  await input(page, 'Status').selectOption({ label: status })
}

test('the sidebar has groups and icons, and a table its first order', async ({ page, signIn }) => {
  await signIn()
  await page.goto('/collections/parcels')
  await expect(page.locator('tbody tr')).toHaveText([/Heavy/, /Middling/, /Light/])
  await button(page, 'Export').click()
  await page.getByRole('radio', { name: 'CSV' }).check()
  const download = page.waitForEvent('download')
  await button(page.getByRole('dialog'), 'Export').click()
  expect(readFileSync(await (await download).path(), 'utf8')).toMatch(/Heavy.*Middling.*Light/s)

  const link = (name: string) => page.getByRole('navigation', { name: 'Main' }).getByRole('link', { name })
  await expect(page.getByRole('list', { name: 'Shipping' }).locator('[data-icon=truck]')).toBeVisible()
  await link('Invoices').locator('[data-icon=receipt]').click()
  await expect(page.locator('tbody tr')).toHaveText([/Newer/, /Older/])
  await Promise.all([remembered(page), button(page, 'Shipping').click()])
  await page.reload()
  await expect(button(page, 'Shipping')).toHaveAttribute('aria-expanded', 'false')
  await expect(link('Parcels')).toBeHidden()
})

test('a section follows its condition, and what was typed in it is kept', async ({ page, parcel }) => {
  await expect(section(page, 'Progress')).toBeVisible()
  await expect(page.getByRole('main').getByRole('textbox').last()).toHaveAccessibleName('Remark')
  await expect(section(page, 'Tracking')).toBeHidden()
  await setStatus(page, 'Sent')
  await input(section(page, 'Tracking'), 'Carrier').fill('DHL')
  await input(page, 'Depot').fill('North')
  await setStatus(page, 'Packed')
  await expect(section(page, 'Tracking')).toBeHidden()
  await save(page)
  expect(await parcel()).toMatchObject({ status: 'packed', route: { carrier: 'DHL', depot: 'North' } })

  const [main, side] = [section(page, 'Insurance'), section(page, 'Progress')]
  const leftOf = async (part: typeof main) => (await part.boundingBox())!.x
  expect(await leftOf(side)).toBeGreaterThan(await leftOf(main))
  await page.setViewportSize({ width: 390, height: 800 })
  expect(await leftOf(side)).toBe(await leftOf(main))
})

test('whatever hides an error has a badge, and a refused save opens it', async ({
  page,
  parcel,
  allowErrors,
}) => {
  allowErrors(400)
  await setStatus(page, 'Sent')
  await input(page, 'Carrier').fill('Too long')
  await button(page, 'Insurance').click()
  await input(page, 'Insured').fill('101')
  await tab(page, 'Size').click()
  await input(page, 'Weight').fill('0')
  await setStatus(page, 'Packed')
  await button(page, 'Insurance 1 problem').click()
  await expect(input(page, 'Insured')).toBeHidden()
  await expect(tab(page, 'Basics')).toHaveAccessibleName('Basics 1 problem')
  await expectAccessible(page)

  for (const [label, mended] of Object.entries({ Carrier: 'UPS', Weight: '3', Insured: '100' })) {
    await button(page, 'Save').click()
    await expect(input(page, label)).toBeFocused()
    await input(page, label).fill(mended)
    await expect(input(page, label)).toBeVisible()
  }
  await save(page)
  expect(await parcel()).toMatchObject({ weight: 3, insured: 100, route: { carrier: 'UPS' } })

  await Promise.all([remembered(page), button(page, 'Progress').click()])
  await page.reload()
  await expect(button(page, 'Progress')).toHaveAttribute('aria-expanded', 'false')
})

test('a new document’s form has the sections of its kind, or of its constructor', async ({
  page,
  signIn,
}) => {
  await signIn()
  await page.goto('/collections/drivers/new')
  await expect(input(section(page, 'Person'), 'Name')).toBeVisible()
  await expect(input(section(page, 'Joining'), 'Invitation')).toBeVisible()
  await expect(section(page, 'Papers')).toBeHidden()

  await page.goto('/collections/parcels/new')
  await input(page, 'Name').fill('Fish')
  await expect(input(section(page, 'Cooling'), 'Degrees')).toBeVisible()
  await input(page, 'Kind').selectOption({ label: 'Parcel' })
  await expect(section(page, 'Cooling')).toBeHidden()
  await expect(input(page, 'Name')).toHaveValue('Fish')
})
