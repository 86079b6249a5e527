import type { Page } from '@playwright/test'
import { expect, expectAccessible, test, testWithServer } from './support/fixtures.ts'
import { button, chooseFromMenu, columnOf, pickField, positionOf, rowsOf, tableUrl } from './support/table.ts'

const tile = (page: Page, name: string) => page.getByRole('main').getByRole('group', { name, exact: true })
const titles = (page: Page, name: string) => page.getByRole('list', { name }).getByRole('heading')

test('the demo’s home page leads to exactly the rows of a figure, a bar and a row', async ({
  page,
  signIn,
}) => {
  await signIn('viewer')
  await page.goto('/')
  await expect(tile(page, 'Revenue').getByRole('link').first()).toHaveText(/^€[\d,]+\.\d\d$/)
  await expect(tile(page, 'Hidden tile')).toContainText('your roles may not read')
  await expect(page.getByRole('status', { name: 'Loading' })).toHaveCount(0)
  await expect(page.getByRole('button', { name: /^(Options of|Add a tile)/ })).toHaveCount(0)
  await expectAccessible(page)

  const figure = tile(page, 'Orders to ship').getByRole('link')
  const waiting = Number(await figure.textContent())
  await figure.click()
  await expect(positionOf(page)).toHaveText(new RegExp(` of ${waiting}$`))
  await page.goBack()

  for (const bar of [
    tile(page, 'Daily revenue')
      .getByRole('button', { name: /\d documents$/, disabled: false })
      .first(),
    tile(page, 'Orders by status').getByRole('button', { name: /^Pending/ }),
  ]) {
    const count = Number(/(\d+) document/.exec(await bar.getAttribute('aria-label'))[1])
    await bar.click()
    await expect(rowsOf(page)).toHaveCount(count)
    await page.goBack()
  }

  const cell = tile(page, 'Next to ship').getByRole('cell').first()
  const number = await cell.textContent()
  await cell.click()
  await expect(page.getByRole('heading', { level: 1 })).toHaveText(number)
})

const daysAgo = (days: number) => new Date(Date.now() - days * 86_400_000)
const own = testWithServer({
  flags: ['--allow-writes'],
  seed: (db) =>
    db.collection('sales').insertMany([
      { name: 'Tent', amount: 100, paid: true, soldAt: daysAgo(1) },
      { name: 'Stove', amount: 50, paid: true, soldAt: daysAgo(2) },
      { name: 'Rope', amount: 7, paid: false, soldAt: daysAgo(3) },
      { name: 'Boots', amount: 120, paid: true, soldAt: daysAgo(10) },
    ]),
})

own.afterEach(async ({ page }) => {
  const { _items } = await (await page.request.get('/api/_/dashboards')).json()
  for (const { _id } of _items) await page.request.delete(`/api/_/dashboards/${_id}`)
})

own('a first tile is made with a preview, and more are pinned from a table', async ({ page, signIn }) => {
  await signIn()
  await page.goto('/')
  await expect(page.getByText('Keep your figures in sight')).toBeVisible()
  await button(page, 'Add a tile').click()
  const dialog = page.getByRole('dialog', { name: /tile$/ })
  const preview = dialog.getByRole('region', { name: 'Preview' })
  await expect(preview.getByRole('link')).toHaveText('4')
  await dialog.getByRole('radio', { name: 'Sum' }).check()
  await dialog.getByLabel('Period').selectOption('Last 7 days')
  await expect(preview.getByRole('link')).toHaveText(['157', '120 the 7 days before'])

  await button(dialog, 'Add condition').click()
  const condition = await pickField(page, 'Amount')
  await button(dialog, 'Add tile').click()
  await expect(dialog.getByRole('alert')).toHaveText('Complete each condition, or remove it.')
  await condition.getByLabel('Operator').selectOption({ label: 'is not' })
  await condition.getByLabel('Amount value').fill('7')
  await dialog.getByLabel('Title').fill('Takings')
  await expect(preview).toContainText('150Up 25%')
  await expectAccessible(page)
  await button(dialog, 'Add tile').click()
  await tile(page, 'Takings').getByRole('link', { name: /^120/ }).click()
  await expect(columnOf(page, 0)).toHaveText(['Boots'])

  await page.goto(tableUrl('sales', { where: { paid: true } }))
  await chooseFromMenu(page, button(page, 'Saved filters'), 'Pin the count to a dashboard…')
  await button(dialog, 'Add tile').click()
  await button(page, 'Insights').click()
  await button(page, 'Pin the chart of Paid to a dashboard').click()
  await button(dialog, 'Add tile').click()
  await expect(dialog).toHaveCount(0)
  await page.getByRole('link', { name: 'Home', exact: true }).click()
  await expect(titles(page, 'My dashboard')).toHaveText(['Takings', 'Sales', 'Sales by paid'])
  await expect(tile(page, 'Sales').getByRole('link')).toHaveText('3')

  await chooseFromMenu(page, button(page, 'Options of Sales'), 'Edit…')
  await dialog.getByRole('radio', { name: 'Table' }).check()
  await dialog.getByLabel('Sort by').selectOption('Amount')
  await button(dialog, 'Save tile').click()
  await expect(tile(page, 'Sales').locator('td:first-child')).toHaveText(['Stove', 'Tent', 'Boots'])
})

own('tiles are arranged, and fail alone; dashboards are managed', async ({ page, signIn, allowErrors }) => {
  allowErrors(400, 412)
  await signIn()
  const post = async (path, data) =>
    (await (await page.request.post(`/api/_/${path}`, { data })).json())._item
  const filter = await post('filters', { collection: 'sales', name: 'Unpaid', where: { paid: false } })
  const count = (title, more = {}) => ({ kind: 'count', collection: 'sales', title, ...more })
  const tiles = [count('A'), count('B'), count('C', { filter: filter._id })]
  const { _id } = await post('dashboards', { name: 'Week', tiles })
  await page.request.delete(`/api/_/filters/${filter._id}`)
  const stored = async () => (await (await page.request.get(`/api/_/dashboards/${_id}`)).json())._item
  const expectOrder = async (order: string) => {
    await expect(titles(page, 'Week')).toHaveText([...order])
    await expect.poll(async () => (await stored()).tiles.map(({ title }) => title).join('')).toBe(order)
  }

  await page.goto('/')
  await expect(tile(page, 'C')).toContainText('Its saved filter has been deleted')
  await expect(tile(page, 'A').getByRole('link')).toHaveText('4')
  await button(page, /^Move A/).focus()
  for (const key of ['ArrowRight', 'ArrowRight']) await page.keyboard.press(key)
  await expectOrder('BCA')
  await button(page, /^Move A/).dragTo(tile(page, 'B'))
  await expectOrder('ABC')
  await chooseFromMenu(page, button(page, 'Options of C'), 'Move earlier')
  await expectOrder('ACB')
  await chooseFromMenu(page, button(page, 'Options of A'), 'Remove')
  await expectOrder('CB')
  await button(page, 'Undo').click()
  await expectOrder('ACB')
  await chooseFromMenu(page, button(page, 'Options of A'), 'The whole row')
  await expect.poll(async () => (await stored()).tiles[0].size).toBe('large')
  expect((await tile(page, 'A').boundingBox()).width).toBeGreaterThan(1000)
  await expectAccessible(page)

  const { version, tiles: before } = await stored()
  await page.request.patch(`/api/_/dashboards/${_id}`, { data: { version, tiles: [...before, count('D')] } })
  await chooseFromMenu(page, button(page, 'Options of B'), 'Remove')
  await expect(page.getByText('Someone else has just changed this dashboard').first()).toBeVisible()
  await expectOrder('ACBD')

  await chooseFromMenu(page, button(page, 'Dashboard: Week'), 'New dashboard…')
  await page.getByLabel('Name', { exact: true }).fill('Year')
  await button(page, 'Create dashboard').click()
  await expect(page.getByText('This dashboard has no tiles yet')).toBeVisible()
  await chooseFromMenu(page, button(page, 'Options of the dashboard'), 'Rename or share…')
  await page.getByLabel('Name', { exact: true }).fill('Whole year')
  await page.getByLabel('Who can use it').selectOption('Everyone')
  await button(page, 'Save').click()
  await expect(button(page, 'Dashboard: Whole year')).toBeVisible()
  await page.reload()
  await expect(button(page, 'Dashboard: Whole year')).toBeVisible()
  await chooseFromMenu(page, button(page, 'Options of the dashboard'), 'Delete…')
  await expect(page.getByRole('alertdialog')).toContainText('It goes for everyone')
  await button(page, 'Delete dashboard').click()
  await expect(button(page, 'Dashboard: Week')).toBeVisible()
})
