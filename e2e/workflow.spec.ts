import type { Page } from '@playwright/test'
import { expect, expectAccessible, testWithServer } from './support/fixtures.ts'
import { button, rowsOf, tableUrl } from './support/table.ts'

const test = testWithServer({ config: 'e2e/configs/workflow.config.ts' })
const statuses = { A: 'paid', B: 'new', C: 'paid', D: 'paid', E: 'delivered', F: 'paid' }

test.beforeEach(async ({ signIn, server }) => {
  await server.db.collection('parcels').deleteMany({})
  await server.db
    .collection('parcels')
    .insertMany(Object.entries(statuses).map(([name, status]) => ({ name, status })))
  await signIn()
})

async function openTable(page: Page, query = {}) {
  await page.goto(tableUrl('parcels', { sort: 'name', ...query }))
  await expect(async () => {
    await page.keyboard.press('j')
    await expect(rowsOf(page).first().locator('td:focus')).toBeVisible({ timeout: 200 })
  }, 'the page takes keys').toPass()
}

const stepsOf = (page: Page) => page.getByRole('navigation', { name: 'Documents of the table' })

async function expectAt(page: Page, name: string, place: string) {
  await expect(page.getByRole('heading', { level: 1 })).toHaveText(name)
  await expect(stepsOf(page)).toHaveText(place)
}

test('a queue is worked by keyboard, across pages and a reload, and unsaved work is guarded', async ({
  page,
}) => {
  const { keyboard } = page
  await openTable(page, { where: { status: 'paid' }, limit: 2 })
  await keyboard.press('Enter')
  await expectAt(page, 'A', '1 of 4')
  await expect(button(page, 'Previous document')).toBeDisabled()
  await keyboard.press('j')
  await expectAt(page, 'C', '2 of 4')
  await expectAccessible(page)

  await keyboard.press('.')
  await keyboard.press('Enter')
  await expect(button(page.getByRole('dialog', { name: 'Ship' }), 'Run')).toBeFocused()
  await keyboard.press('Enter')
  await expect(page.getByText('Ship: label for C')).toBeVisible()
  await expectAt(page, 'C', '3 left')
  await expect(button(page, /Ship|Scrap/)).toHaveCount(0)
  await page.reload()
  await expectAt(page, 'C', '3 left')
  await keyboard.press('j')
  await expectAt(page, 'D', '2 of 3')
  await keyboard.press('j')
  await expectAt(page, 'F', '3 of 3')

  await page.getByRole('textbox', { name: 'Note' }).fill('Fragile')
  await page.getByRole('textbox', { name: 'Note' }).blur()
  await keyboard.press('k')
  await button(page.getByRole('alertdialog', { name: 'Leave without saving?' }), 'Discard and leave').click()
  await expectAt(page, 'D', '2 of 3')
  await keyboard.press('k')
  await expectAt(page, 'A', '1 of 3')
})

test('a dangerous operation is confirmed by its name, and the offers follow a live update', async ({
  page,
  server,
  allowErrors,
}) => {
  allowErrors(400)
  await openTable(page)
  await page.getByRole('link', { name: 'Open A' }).click()
  await expectAt(page, 'A', '1 of 6')
  await button(page, 'Scrap').click()
  const dialog = page.getByRole('alertdialog', { name: 'Scrap?' })
  await expect(button(dialog, 'Scrap')).not.toBeFocused()
  await button(dialog, 'Scrap').click()
  await expect(dialog).toContainText('Refund it first.')
  await expectAccessible(page)
  await button(dialog, 'Close').click()

  await server.db.collection('parcels').updateOne({ name: 'A' }, { $set: { status: 'new' } })
  await expect(button(page, /Ship|Scrap/)).toHaveText(['Scrap'])
})

test("a row's menu offers what applies, by mouse and by keyboard", async ({ page }) => {
  const items = page.getByRole('menuitem')
  await openTable(page)
  await page.keyboard.press('.')
  await expect(items).toHaveText(['Ship', 'Scrap', 'Open'])
  await expectAccessible(page, { hasOpenMenu: true })
  await page.keyboard.press('ArrowDown')
  await expect(items.first()).toBeFocused()
  await page.keyboard.press('Enter')
  await expect(button(page.getByRole('dialog', { name: 'Ship' }), 'Run')).toBeFocused()
  await page.keyboard.press('Enter')
  await expect(rowsOf(page).first()).toContainText('shipped')
  await expect(rowsOf(page).first().locator('td:focus')).toBeVisible()

  await button(page, 'Actions for E').click()
  await expect(items).toHaveText(['No operation applies now', 'Open'])
  await page.keyboard.press('Escape')
  await expect(items).toHaveCount(0)
  await button(page, 'Actions for B').click()
  await expect(items).toHaveText(['Scrap', 'Open'])
  await items.last().click()
  await expectAt(page, 'B', '2 of 6')
})

test('in bulk, an operation says how many it applies to, and leaves the rest', async ({ page, server }) => {
  await openTable(page)
  const run = button(page.getByRole('region', { name: 'Selection' }), 'Run')
  await page.getByRole('checkbox', { name: 'Select B' }).click()
  await run.click()
  await expect(page.getByRole('menuitem')).toHaveText(['Scrap'])
  await page.getByRole('checkbox', { name: 'Select this page' }).check()
  await run.click()
  await expect(page.getByRole('menuitem')).toHaveText(['Ship 4 of 6', 'Scrap 5 of 6'])
  await page.getByRole('menuitem').first().click()
  const dialog = page.getByRole('dialog', { name: /^Ship/ })
  await expect(dialog).toContainText('Ship applies to 4 of the 6 parcels.')
  await expectAccessible(page)
  await button(dialog, 'Run on 4 parcels').click()
  await expect(dialog).toContainText('Ship did not apply to 2 parcels')
  expect(await server.db.collection('parcels').distinct('name', { status: { $ne: 'shipped' } })).toEqual([
    'B',
    'E',
  ])
})
