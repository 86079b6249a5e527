import { expect, expectAccessible, test } from './support/fixtures.ts'
import {
  button,
  chipsOf,
  chooseFromMenu,
  columnOf,
  inUrl,
  pickField,
  positionOf,
  rowsOf,
  saveFilterAs,
  tableUrl,
} from './support/table.ts'

async function expectTotalOf(page, api, name, where) {
  const { body } = await api('GET', `/api/${name}?where=${encodeURIComponent(JSON.stringify(where))}`)
  expect(body._meta.total).toBeGreaterThan(0)
  await expect(positionOf(page)).toHaveText(new RegExp(` of ${body._meta.total.toLocaleString('en-GB')}$`))
}

const expectWhere = (page, where) => expect.poll(() => JSON.parse(inUrl(page, 'where'))).toEqual(where)

test('builds nested groups on list and nested paths, in step with the JSON both ways', async ({
  page,
  signIn,
  api,
}) => {
  await signIn()
  await page.goto(tableUrl('orders', { limit: 5 }))
  await button(page, 'Filter').click()
  const placed = await pickField(page, 'Placed')
  await chooseFromMenu(page, button(placed, /^Kind of value/), 'Relative to now')
  await placed.getByLabel('Unit of time').selectOption('months')
  await button(page, 'Add group').click()
  await (await pickField(page, 'Status')).getByLabel('Status value').selectOption('paid')
  await button(page.getByRole('group', { name: 'Group of conditions' }), 'Add condition').click()
  const quantity = await pickField(page, 'Lines › Quantity')
  await quantity.getByLabel('Operator').selectOption('is at least')
  await quantity.getByRole('textbox').fill('2')
  const built = {
    placedAt: { $gte: { $now: '-7M' } },
    $or: [{ status: 'paid' }, { 'lines.quantity': { $gte: 2 } }],
  }
  await expectWhere(page, built)
  await expectTotalOf(page, api, 'orders', built)

  await quantity.getByRole('textbox').fill('two')
  await expect(quantity.getByRole('alert')).toHaveText('Must be a number, written like 12,345.6')
  await button(page, 'JSON').click()
  await expectWhere(page, built)
  await quantity.getByRole('textbox').fill('3')
  const json = page.getByRole('textbox', { name: 'Filter as JSON' })
  await expect(json).toContainText('"$gte": 3')
  await expectAccessible(page)

  const typed = { status: 'shipped', lines: { $elemMatch: { quantity: 1 } }, number: { $regex: '[05]$' } }
  await json.fill(JSON.stringify(typed).slice(0, -1))
  await expect(page.getByText('This is not a JSON object yet.')).toBeVisible()
  await json.fill(JSON.stringify(typed))
  await expect(page.getByLabel('Status value')).toHaveValue('shipped')
  await page.getByLabel('Status value').selectOption('delivered')
  await button(page, 'Done').click()
  await expectWhere(page, { ...typed, status: 'delivered' })
  await expect(chipsOf(page)).toHaveText([
    /Status is Delivered/i,
    'Lines has an item where Quantity is 1',
    /\$regex/,
  ])
  await button(page, 'Remove the condition on Status').click()
  await expectWhere(page, { lines: typed.lines, number: typed.number })
})

test('compares with whoever runs the filter', async ({ page, signIn }) => {
  await signIn()
  await page.goto('/collections/staff')
  await page.getByRole('columnheader', { name: 'Email' }).hover()
  await chooseFromMenu(page, button(page, 'Email column'), 'Filter by this')
  await page.getByLabel('Operator').selectOption('is not')
  await chooseFromMenu(page, button(page, /^Kind of value/), 'My email')
  await button(page, 'Done').click()
  await expectWhere(page, { email: { $ne: { $me: 'email' } } })
  await expect(chipsOf(page)).toHaveText(['Email is not my email'])
  await expect(rowsOf(page).first()).toBeVisible()
})

test('a declared filter asks for its parameters', async ({ page, signIn, api }) => {
  await signIn('viewer')
  await page.goto('/collections/products')
  await chooseFromMenu(page, button(page, 'Saved filters'), /Running low/i)
  await page.getByRole('textbox', { name: 'At most' }).fill('10')
  await page.keyboard.press('Enter')
  await expectTotalOf(page, api, 'products', { availability: 'active', stock: { $lte: 10 } })
  await expect(chipsOf(page)).toHaveText([/Running low.*At most: 10/i])
})

test('a saved filter asks for a value, is shared, pinned, changed, copied and deleted', async ({
  page,
  signIn,
  api,
  allowErrors,
}) => {
  allowErrors(400)
  const name = `Aisle ${Date.now()}`
  const chip = (title) => chipsOf(page).getByRole('button', { name: new RegExp(`^${title}`) })
  const sidebar = page.getByRole('list', { name: 'Pinned filters' })
  await signIn('editor')
  await page.goto(
    tableUrl('products', { where: { category: 'tools' }, sort: '-stock', select: { sku: 1, stock: 1 } }),
  )
  await button(page, 'Filter').click()
  await chooseFromMenu(page, button(page, /^Kind of value/), 'Ask at each run')
  await saveFilterAs(page, name, { audience: 'Everyone', pin: true })

  await page.getByRole('link', { name: 'Home', exact: true }).click()
  await sidebar.getByRole('link', { name }).click()
  await page.getByRole('dialog', { name }).getByLabel('Category').selectOption('sleep')
  await expectAccessible(page)
  await button(page, 'Run filter').click()
  const { body } = await api('GET', `/api/products?filter=${name}&params={"category":"sleep"}&limit=50`)
  expect(body._items[0].sku).toMatch(/^SLE/)
  await expect(columnOf(page, 0)).toHaveText(body._items.map(({ sku }) => sku))

  await chooseFromMenu(page, chip(name), 'Edit conditions')
  await page.getByLabel('Operator').selectOption('is not')
  await button(page, 'Save filter…').click()
  await page.getByRole('textbox', { name: 'Name' }).fill(`Other ${name}`)
  await button(page, 'Update filter').click()
  await expect(sidebar.getByRole('link', { name })).toHaveText(`Other ${name}`)
  await expectTotalOf(page, api, 'products', { category: { $ne: 'sleep' } })
  const shared = page.url()

  await signIn('viewer')
  await page.goto(shared)
  await chip('Other').click()
  await expect(page.getByRole('menuitem', { name: 'Delete…' })).toBeHidden()
  await page.getByRole('menuitem', { name: 'Make a copy…' }).click()
  await page.getByRole('textbox', { name: 'Name' }).fill('runningLow')
  await button(page, 'Save filter').click()
  await expect(page.getByRole('textbox', { name: 'Name' })).toHaveAccessibleDescription(
    /This is the name of a filter in the config/,
  )
  await page.getByRole('textbox', { name: 'Name' }).fill(`Other ${name} (copy)`)
  await button(page, 'Save filter').click()
  await chooseFromMenu(page, chip(`Other ${name} \\(copy\\)`), 'Delete…')
  await button(page, 'Delete filter').click()
  await expect(chip('Other')).toBeHidden()
  await button(page, 'Saved filters').click()
  await expect(page.getByRole('menuitem', { name })).toHaveText([`Other ${name}…`])
})

test('goes through references and referrers, in the builder, a saved filter, a chart and a selection', async ({
  page,
  signIn,
  api,
}) => {
  const name = `Ordered by ${Date.now()}`
  const find = page.getByRole('combobox', { name: /^Find a field/ })
  await signIn()
  await page.goto(tableUrl('orders', { limit: 2 }))
  await button(page, 'Filter').click()
  await find.fill('scaler')
  await expect(page.getByText('Nothing matches.')).toBeVisible()
  await find.fill('customer')
  await find.press('ArrowDown')
  await find.press('Enter')
  await expect(button(page, 'Back from Customer')).toBeVisible()
  await expect(find).toBeFocused()
  await expectAccessible(page)
  await find.press('Backspace')
  await expect(button(page, 'Back from Customer')).toBeHidden()
  await find.fill('customer tier')
  await find.press('Enter')
  await page.getByLabel('Customer › Tier value').selectOption('Silver')
  await chooseFromMenu(page, button(page, /^Kind of value/), 'Ask at each run')
  await saveFilterAs(page, name)
  await expect(chipsOf(page)).toContainText('Silver')
  await expectTotalOf(page, api, 'orders', { 'customer.tier': 'silver' })

  await page.goto(tableUrl('orders', { limit: 2 }))
  await button(page, 'Insights').click()
  await button(page, /^Field of chart 1/).click()
  await find.fill('customer newsletter')
  await find.press('Enter')
  await button(page.getByRole('group', { name: 'Chart of Customer › Newsletter' }), /^Yes: /).click()
  await expect(chipsOf(page)).toHaveText('Customer › Newsletter is yes')
  await expectTotalOf(page, api, 'orders', { 'customer.newsletter': true })

  await page.goto(tableUrl('customers', { limit: 2 }))
  await button(page, 'Filter').click()
  await find.fill('orders none')
  await find.press('Enter')
  await button(page, 'Add condition on Orders').click()
  await (await pickField(page, 'Status')).getByLabel('Status value').selectOption('delivered')
  const where = {
    $nor: [{ $referredBy: { collection: 'orders', path: 'customer', where: { status: 'delivered' } } }],
  }
  await expectWhere(page, where)
  await expectAccessible(page)
  await page.reload()
  await expect(chipsOf(page)).toHaveText(/^Has no Orders where Status is delivered$/i)
  await expectTotalOf(page, api, 'customers', where)
  await page.locator('thead').getByRole('checkbox').click()
  const total = (await positionOf(page).textContent()).split(' of ')[1]
  await button(page, `Select all ${total} that match`).click()
  await expect(page.getByText(new RegExp(`${total} selected`))).toBeVisible()
})

test.describe('in Kathmandu', () => {
  test.use({ timezoneId: 'Asia/Kathmandu' })

  test('a date is found by the day and the minute that the table shows', async ({ page, signIn, api }) => {
    const { _items } = (await api('GET', '/api/customers?limit=20')).body
    const { email, joinedAt } = _items.find((one) => one.joinedAt && !one.joinedAt.endsWith(':00Z'))
    const shown = new Date(Date.parse(joinedAt) + 345 * 60_000).toJSON().slice(0, 16)
    await signIn()
    await page.goto(tableUrl('customers', { where: { email } }))
    await button(page, 'Filter').click()
    await button(page, 'Add condition').click()
    const joined = await pickField(page, 'Joined')
    await joined.getByLabel('Operator').selectOption({ label: 'is' })
    await joined.getByLabel('Joined value').fill(shown.slice(0, 10))
    await expect.poll(() => inUrl(page, 'where')).toMatch(/18:15:00.*18:15:00/)
    await expect(rowsOf(page)).toHaveCount(1)
    await button(joined, 'Time of day').click()
    await expect(rowsOf(page)).toHaveCount(0)
    await joined.getByLabel('Joined value').fill(shown)
    await expect(rowsOf(page)).toHaveCount(1)
    await expectAccessible(page)
    await page.reload()
    await expect(chipsOf(page).last()).toContainText(
      new RegExp(`^Joined is \\d.*${shown.slice(11).replace(/^0/, '')}`),
    )
  })
})
