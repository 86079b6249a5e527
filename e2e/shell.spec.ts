import { expect, expectAccessible, test } from './support/fixtures.ts'
import { button, chipsOf, chooseFromMenu, columnOf, rowsOf } from './support/table.ts'

test('finds, filters, selects, edits and opens by keyboard alone', async ({ page, signIn, api }) => {
  const prefix = `KEY${Date.now()}`
  const ids = []
  for (const letter of 'ABC')
    ids.push((await api('POST', '/api/coupons', { code: prefix + letter, percentOff: 5 })).body._item._id)
  const { keyboard } = page
  const typeInto = async (input, text) => {
    await expect(input).toBeFocused()
    await keyboard.press('ControlOrMeta+a')
    await keyboard.type(text)
  }
  await signIn()
  await page.goto('/')
  await expect(page.getByRole('heading', { name: 'Recent activity' })).toBeVisible()

  await keyboard.press('ControlOrMeta+k')
  await typeInto(page.getByRole('combobox', { name: 'Go to' }), 'coup')
  await keyboard.press('Enter')
  await expect(rowsOf(page).first()).toBeVisible()

  await keyboard.press('f')
  await typeInto(page.getByRole('combobox', { name: 'Find a field' }), 'code')
  await keyboard.press('Enter')
  await typeInto(page.getByRole('textbox', { name: 'Code value' }), prefix.toLowerCase())
  await expect(rowsOf(page)).toHaveCount(3)
  await keyboard.press('Enter')
  await expect(chipsOf(page)).toHaveText([`Code contains ${prefix.toLowerCase()}`])

  for (const key of ['j', 'Shift+ArrowDown']) await keyboard.press(key)
  await expect(page.getByText('2 selected')).toBeVisible()
  for (const key of ['Escape', 'ArrowRight', 'e']) await keyboard.press(key)
  await typeInto(page.getByRole('textbox', { name: 'Percent off' }), '25')
  await keyboard.press('Enter')
  await expect(columnOf(page, 1)).toHaveText(['5%', '5%', '25%'])
  await expect(columnOf(page, 1).last()).toBeFocused()
  const code = await columnOf(page, 0).last().textContent()

  await keyboard.press('?')
  await expect(page.getByRole('dialog', { name: 'Keyboard shortcuts' })).toContainText('Edit the cell')
  await expectAccessible(page)
  await keyboard.press('Escape')
  await expect(columnOf(page, 1).last()).toBeFocused()
  await keyboard.press('Enter')
  await expect(page.getByRole('heading', { level: 1 })).toHaveText(code)
  await page.goto('about:blank')
  for (const id of ids) await api('DELETE', `/api/coupons/${id}`)
})

test('the home page leads on, and the palette opens a document by its id', async ({ page, signIn, api }) => {
  const [order] = (await api('GET', '/api/orders?limit=1')).body._items
  await signIn()
  await page.goto('/')
  const products = page.getByRole('main').getByRole('link', { name: /^Products/ })
  await expect(page.getByRole('list', { name: 'The shop today' }).getByRole('table')).toHaveCount(2)
  await products.scrollIntoViewIfNeeded()
  await expect(products).toContainText(/\d{3}/)
  await expectAccessible(page)
  await page.getByRole('button', { name: /^Go to/ }).click()
  await page.getByRole('combobox', { name: 'Go to' }).fill(order._id)
  await expect(page.getByRole('option').first()).toContainText(order.number)
  await expectAccessible(page)
  await page.keyboard.press('Enter')
  await expect(page).toHaveURL(`/collections/orders/doc/${order._id}`)
})

test('the chosen theme is in the page as the server sends it', async ({ page, signIn }) => {
  await signIn()
  await page.goto('/')
  await chooseFromMenu(page, button(page, /^Account/), 'Dark')
  await expect(page.locator('html')).toHaveCSS('color-scheme', 'dark')
  expect(await (await page.request.get('/')).text()).toContain('data-theme="dark"')
})

test('an admin views the console as another role, and stops', async ({ page, signIn }) => {
  await signIn()
  await page.goto('/collections/customers')
  const staff = page.getByRole('link', { name: 'Staff' })
  await expect(staff).toBeVisible()
  await chooseFromMenu(page, button(page, /^Account/), 'viewer')
  await expect(page.getByText('Viewing as viewer')).toBeVisible()
  await expect(rowsOf(page)).toHaveCount(50)
  await expect(staff).toBeHidden()
  await expect(page.getByRole('link', { name: 'New customer' })).toBeHidden()
  await button(page, 'Stop viewing').click()
  await expect(staff).toBeVisible()
})

test('works on a phone', async ({ page, signIn }) => {
  await page.setViewportSize({ width: 390, height: 780 })
  await signIn()
  await page.goto('/')
  await button(page, 'Menu').click()
  await page.getByRole('dialog').getByRole('link', { name: 'Staff', exact: true }).click()
  await expect(rowsOf(page).first()).toBeInViewport()
  await expect(button(page, 'Next page')).toBeInViewport({ ratio: 1 })
  expect(await page.getByRole('main').evaluate((main) => main.scrollWidth)).toBe(390)
  await expectAccessible(page)
})
