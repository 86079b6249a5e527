import { makeFolder, startServer } from '../test/support/cli.ts'
import { expect, test } from './support/fixtures.ts'
import {
  button,
  chipsOf,
  chooseFromMenu,
  columnOf,
  pickField,
  positionOf,
  rowsOf,
  saveFilterAs,
} from './support/table.ts'

const folder = makeFolder()
let demo: Awaited<ReturnType<typeof startServer>>

test.afterAll(async () => {
  await demo?.stop()
  folder.remove()
})

test('filter, page, save the filter, edit, be refused, read the docs, and find it all after a restart', async ({
  page,
  allowErrors,
}) => {
  test.slow()
  allowErrors(400)
  demo = await startServer(['--demo'], { cwd: folder.path })
  const where = encodeURIComponent(JSON.stringify({ availability: 'active' }))
  const { total } = (await demo.request('GET', `/api/products?where=${where}`)).body._meta
  expect(total).toBeGreaterThan(100)

  await page.goto(demo.url)
  await page.getByRole('button', { name: /admin/i }).click()
  await page.getByRole('navigation', { name: 'Main' }).getByRole('link', { name: 'Products' }).click()
  await expect(positionOf(page)).toHaveText('1–50 of 120')

  await button(page, 'Filter').click()
  await (await pickField(page, 'Availability')).getByLabel('Availability value').selectOption('active')
  await expect(positionOf(page)).toHaveText(`1–50 of ${total}`)
  await button(page, 'Done').click()

  const names = []
  for (const range of ['1–50', '51–100', `101–${total}`]) {
    if (names.length > 0) await button(page, 'Next page').click()
    await expect(positionOf(page)).toHaveText(`${range} of ${total}`)
    names.push(...(await columnOf(page, 1).allTextContents()))
  }
  expect(new Set(names).size).toBe(total)

  await saveFilterAs(page, 'On sale')
  await button(page, 'Remove On sale').click()
  await expect(positionOf(page)).toHaveText('1–50 of 120')
  await chooseFromMenu(page, button(page, 'Saved filters'), 'On sale')
  await expect(positionOf(page)).toHaveText(`1–50 of ${total}`)

  await columnOf(page, 0).first().click()
  const stock = page.getByRole('textbox', { name: 'Stock' })
  await stock.fill('-3')
  await stock.press('Enter')
  await expect(stock).toHaveAccessibleDescription(/Stock must be 0 or more/)
  await stock.fill('4321')
  await button(page, 'Save').click()
  await expect(page.getByRole('button', { name: 'Undo' })).toBeVisible()

  await page.getByRole('navigation', { name: 'Main' }).getByRole('link', { name: 'Products' }).click()
  await chooseFromMenu(page, button(page, 'More about this collection'), 'Docs')
  await expect(page.getByText('On the shelf now.')).toBeVisible()

  await page.goto('about:blank')
  await demo.stop()
  demo = await startServer(['--demo'], { cwd: folder.path })
  await page.goto(`${demo.url}/collections/products`)
  await chooseFromMenu(page, button(page, 'Saved filters'), 'On sale')
  await expect(chipsOf(page)).toHaveText(['On sale'])
  await expect(positionOf(page)).toHaveText(`1–50 of ${total}`)
  await expect(rowsOf(page).filter({ hasText: names[0] })).toContainText('4,321')
})
