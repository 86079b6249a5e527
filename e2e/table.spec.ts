import { expect, expectAccessible, test } from './support/fixtures.ts'
import { button, chipsOf, chooseFromMenu, columnOf, positionOf, rowsOf, tableUrl } from './support/table.ts'

/** Holds back the matching requests until the returned function is called. */
async function hold(page, pattern) {
  let release
  const released = new Promise((resolve) => (release = resolve))
  await page.route(pattern, (route) => released.then(() => route.continue()))
  return release
}

const headersOf = (page) => page.getByRole('columnheader').filter({ has: page.locator('[draggable]') })
const firstOrders = { where: { number: { $lte: 'LO-10120' } }, sort: 'number' }

test('rows wait for no total, stay while the next page loads, and page by cursor', async ({
  page,
  signIn,
}) => {
  await signIn()
  const releaseCount = await hold(page, /\/api\/_\/count\//)
  await page.goto(tableUrl('orders', firstOrders))
  await expect(positionOf(page)).toHaveText('1–50')
  releaseCount()
  await expect(positionOf(page)).toHaveText('1–50 of 120')

  const releasePage = await hold(page, /\/api\/orders\?.*cursor=/)
  await button(page, 'Next page').click()
  await expect(page.getByRole('table')).toHaveAttribute('aria-busy', 'true')
  await expect(columnOf(page, 0).first()).toHaveText('LO-10001')
  await expect(positionOf(page)).toHaveText('1–50 of 120')
  releasePage()
  await expect(columnOf(page, 0).first()).toHaveText('LO-10051')

  await button(page, 'Last page').click()
  await expect(positionOf(page)).toHaveText('71–120 of 120')
  await expect(columnOf(page, 0).last()).toHaveText('LO-10120')
  await button(page, 'Previous page').click()
  await expect(positionOf(page)).toHaveText('21–70 of 120')

  await columnOf(page, 0).last().click()
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('LO-10070')
  await page.goBack()
  await expect(positionOf(page)).toHaveText('21–70 of 120')
  await expect(columnOf(page, 0).last()).toBeInViewport()
  await expect(headersOf(page).first()).toBeInViewport()
})

test('sorts on several columns, and Back undoes each step', async ({ page, signIn, api }) => {
  await signIn()
  await page.goto('/collections/products')
  await button(page, 'Category').click()
  await button(page, 'Stock').click({ modifiers: ['Shift'] })
  await expect(chipsOf(page)).toHaveCount(2)
  await button(page, 'Stock').click({ modifiers: ['Shift'] })
  const { body } = await api('GET', '/api/products?sort=category -stock&limit=50')
  await expect(columnOf(page, 1)).toHaveText(body._items.map(({ name }) => name))
  await page.goBack()
  await expect(page.getByRole('columnheader', { name: 'Stock' })).toHaveAttribute('aria-sort', 'ascending')
})

test('remembers columns, their order, widths and the density for each user', async ({ page, signIn }) => {
  await signIn('viewer')
  await page.goto(tableUrl('orders', { limit: 5 }))
  await button(page, 'Columns').click()
  await page.getByRole('checkbox', { name: 'Lines › Product' }).click()
  await page.getByRole('checkbox', { name: 'Total', exact: true }).click()
  await expect(headersOf(page).last()).toHaveText('Lines › Product')
  await expectAccessible(page)
  await page.keyboard.press('Escape')
  await expect(columnOf(page, 5).first().getByRole('link').first()).toHaveText(/^\w+ \w+/)

  await button(page, 'Status').dragTo(headersOf(page).first())
  await expect(headersOf(page).first()).toHaveText('Status')
  const edge = await headersOf(page).first().boundingBox()
  await page.mouse.move(edge.x + edge.width - 3, edge.y + 10)
  await page.mouse.down()
  await page.mouse.move(edge.x + 300, edge.y + 10)
  await page.mouse.up()
  const stored = page.waitForResponse(/preferences\/density/)
  await chooseFromMenu(page, button(page, 'Density'), 'Compact')
  await stored
  const chosen = await headersOf(page).allTextContents()
  expect(chosen).not.toContain('Total')

  await page.goto('/collections/orders')
  await expect(headersOf(page)).toHaveText(chosen)
  await expect(rowsOf(page).first()).toHaveCSS('height', '32px')
  await expect(headersOf(page).first()).toHaveCSS('width', '300px')
  await button(page, 'Columns').click()
  await button(page, 'Reset columns').click()
  await expect(headersOf(page).first()).toHaveText('Number')

  await signIn('editor')
  await page.goto('/collections/orders')
  await expect(rowsOf(page).first()).toHaveCSS('height', '40px')
})

test('edits a cell in place, and neither stores a wrong value nor overwrites another person’s', async ({
  page,
  signIn,
  api,
  allowErrors,
}) => {
  allowErrors(400)
  const code = `CELL${Date.now()}`
  const { _id } = (await api('POST', '/api/coupons', { code, percentOff: 10 })).body._item
  const other = (await api('POST', '/api/coupons', { code: `X${code}`, percentOff: 10 })).body._item
  const stored = async () => (await api('GET', `/api/coupons/${_id}`)).body._item
  await signIn()
  await page.goto(tableUrl('coupons', { where: { _id }, select: { code: 1, percentOff: 1 } }))

  await columnOf(page, 1).hover()
  await button(page, 'Edit Percent off').click()
  const editor = page.getByRole('dialog', { name: /^Edit/ })
  await editor.getByRole('textbox').fill('80')
  await page.keyboard.press('Enter')
  await expect(editor.getByRole('alert')).toHaveText('Percent off must be at most 50%')
  await expectAccessible(page)

  await api('PATCH', `/api/coupons/${_id}`, { percentOff: 15, note: 'Theirs' })
  await editor.getByRole('textbox').fill('20')
  await page.keyboard.press('Enter')
  await expect(editor).toContainText('Someone else has changed this to 15')
  expect((await stored()).percentOff).toBe(15)
  await button(editor, 'Save mine').click()
  await expect(columnOf(page, 1)).toHaveText('20%')
  expect(await stored()).toMatchObject({ percentOff: 20, note: 'Theirs' })
  await button(page, 'Undo').click()
  await expect(columnOf(page, 1)).toHaveText('15%')

  await columnOf(page, 0).press('e')
  await editor.getByRole('textbox').fill(other.code)
  await page.keyboard.press('Enter')
  await expect(editor.getByRole('alert')).toContainText('not unique')
  expect((await stored()).code).toBe(code)
  for (const id of [_id, other._id]) await api('DELETE', `/api/coupons/${id}`)
})

test('selects a range or all that match, and forgets the selection under another filter', async ({
  page,
  signIn,
}) => {
  await signIn()
  await page.goto(tableUrl('orders', { ...firstOrders, limit: 10 }))
  const bar = page.getByRole('region', { name: 'Selection' })
  await page.getByRole('checkbox', { name: 'Select LO-10002' }).click()
  await page.getByRole('checkbox', { name: 'Select LO-10006' }).click({ modifiers: ['Shift'] })
  await expect(bar.getByRole('status')).toHaveText('5 selected')
  await button(bar, 'Select all 120 that match').click()
  await expect(bar.getByRole('status')).toHaveText('All 120 selected')
  await expectAccessible(page)
  await page.getByRole('searchbox').fill('lo-1011')
  await expect(positionOf(page)).toHaveText('1–10 of 10')
  await expect(bar).toBeHidden()
})

test('says why there are no rows, and offers the next step', async ({ page, signIn, allowErrors }) => {
  allowErrors(400, 403, 404, /ERR_FAILED/)
  await signIn('viewer')
  await page.goto(tableUrl('products', { q: '(' }))
  await expect(page.getByText('No products match')).toBeVisible()
  await button(page, 'Clear search and filters').click()
  await expect(rowsOf(page)).toHaveCount(50)
  await expect(page.getByRole('searchbox')).toHaveValue('')
  await expect(page.getByRole('link', { name: 'New product' })).toBeHidden()

  await page.goto(tableUrl('products', { page: 99 }))
  await button(page, 'Go to the first page').click()
  await expect(rowsOf(page)).toHaveCount(50)

  await page.goto(tableUrl('products', { where: { category: 'tools', stock: 'many' } }))
  await expect(page.getByRole('main').getByRole('alert')).toContainText('stock')
  await expect(rowsOf(page)).toHaveCount(0)
  await expectAccessible(page)

  await page.route(/\/api\/coupons\?/, (route) => route.abort())
  await page.getByRole('link', { name: 'Coupons' }).click()
  await expect(page.getByText('The server could not be reached.')).toBeVisible()
  await page.unrouteAll()
  await button(page, 'Try again').click()
  await expect(rowsOf(page).first()).toBeVisible()

  await page.goto('/collections/staff')
  await expect(page.getByText('You cannot browse this collection')).toBeVisible()
})
