import { randomUUID } from 'node:crypto'
import { expect, expectAccessible, test as base } from './support/fixtures.ts'
import { button, input, pick, save } from './support/forms.ts'

const newEmail = () => `${randomUUID().slice(0, 8)}@example.com`

const test = base.extend<{ customer: any }>({
  /** A customer of this test's own, open in the page of an admin. */
  customer: async ({ page, api, signIn }, provide) => {
    const email = newEmail()
    const name = `Guest ${email.slice(0, 8)}`
    const { _id } = (await api('POST', '/api/customers', { name, email })).body._item
    const path = `/api/customers/${_id}`
    await signIn()
    await page.goto(`/collections/customers/doc/${_id}`)
    await expect(input(page, 'Name')).toHaveValue(name)
    await provide({
      _id,
      name,
      email,
      read: async () => (await api('GET', path)).body._item,
      patch: (members) => api('PATCH', path, members),
    })
  },
})

test('the constructor is the create form, and a refusal goes to its field', async ({
  page,
  customer,
  allowErrors,
}) => {
  allowErrors(400, 409)
  await page.goto('/collections/customers/new')
  await input(page, 'Email').fill('nobody')
  await input(page, 'Name').fill('Ida Lind')
  await expect(input(page, 'Email')).toHaveAccessibleDescription(/email address.*Where receipts go/)
  await expect(input(page, 'Tier')).toBeHidden()
  await expectAccessible(page)

  await input(page, 'Email').fill(customer.email)
  await pick(page, input(page, 'Referred by'), customer.name)
  await button(page, 'Create').click()
  await expect(input(page, 'Email')).toBeFocused()
  await input(page, 'Email').fill(newEmail())
  await page.keyboard.press('Enter')
  await expect(page.getByRole('heading', { name: 'Ida Lind' })).toBeVisible()

  await input(page, 'Referred by').getByRole('link').click()
  await button(page, 'Customers (Referred by)').click()
  await expect(page.getByRole('region', { name: 'Related: Customers' })).toContainText('Ida Lind')
  await button(page, 'More actions').click()
  await page.getByRole('menuitem', { name: 'Delete' }).click()
  await expect(page.getByRole('alertdialog')).toContainText('1 customer')
})

test('purpose-built inputs store their types', async ({ page, customer }) => {
  await pick(page, input(page, 'Calling code'), 'norway', /\+47/)
  await input(page, 'Phone').fill('22000000')
  await input(page, 'Address lines').fill('Storgata 1\nOslo')
  await input(page, 'Postal code').fill('0155')
  await pick(page, input(page, 'Country code'), 'Norway')
  await input(page, 'Location latitude').fill('59.91')
  await input(page, 'Location longitude').fill('10.75')
  await pick(page, input(page, 'Time zone').last(), 'Toronto')
  await input(page, 'Call back').fill('2031-11-05T09:00')
  await input(page, 'Newsletter').check()
  await expectAccessible(page)
  await save(page)
  expect(await customer.read()).toMatchObject({
    phone: { isd: '47', number: '22000000' },
    address: { addressLines: 'Storgata 1\nOslo', postalCode: '0155', countryCode: 'no' },
    location: { type: 'Point', coordinates: [10.75, 59.91] },
    callBack: { dateTime: '2031-11-05T09:00:00-05:00', timeZone: 'america/toronto' },
    newsletter: true,
  })
})

test('an operation is previewed, run and undone', async ({ page, customer }) => {
  await expect(input(page, 'Store credit')).toHaveText('€0.00')
  await button(page, 'Add credit').click()
  await input(page, 'Euros').fill('12.5')
  await expect(page.getByRole('region', { name: 'Preview' })).toContainText(/€0\.00.*€12\.50/)
  expect((await customer.read()).storeCredit.amount).toBe(0)
  await page.keyboard.press('Enter')
  await expect(input(page, 'Store credit')).toHaveText('€12.50')
  await button(page, 'Undo').click()
  await expect(input(page, 'Store credit')).toHaveText('€0.00')
})

test('two tabs keep different fields, and choose where they changed the same', async ({
  page,
  context,
  customer,
  allowErrors,
}) => {
  allowErrors(412)
  const other = await context.newPage()
  await other.goto(page.url())
  await input(other, 'Notes').fill('From the second tab')
  await input(page, 'Name').fill('From the first tab')
  await save(page)
  await expect(other.getByText('Someone else has just changed this document')).toBeVisible()
  await expect(input(other, 'Notes')).toHaveValue('From the second tab')
  await save(other)
  expect(await customer.read()).toMatchObject({ name: 'From the first tab', notes: 'From the second tab' })
  await expect(input(page, 'Notes')).toHaveValue('From the second tab')

  await input(other, 'Name').fill('Second')
  await input(page, 'Name').fill('First')
  await input(page, 'Birthday').fill('1990-05-17')
  await save(page)
  await button(other, 'Save').click()
  await expect(other.getByRole('radio', { name: 'Theirs First' })).toBeVisible()
  await other.getByRole('radio', { name: 'Yours Second' }).check()
  await expectAccessible(other)
  await save(other, () => button(other, 'Save with these choices').click())
  expect(await customer.read()).toMatchObject({ name: 'Second', birthday: '1990-05-17' })
})

test('what was typed survives a failed request, an ended session, a reload and a stray click', async ({
  page,
  context,
  customer,
  signIn,
  allowErrors,
}) => {
  allowErrors(401, /ERR_INTERNET_DISCONNECTED|ERR_NETWORK_CHANGED/)
  await input(page, 'Notes').fill('Hard-won words')
  await context.setOffline(true)
  await button(page, 'Save').click()
  await expect(page.getByText('What you entered is still here')).toBeVisible()
  await context.setOffline(false)

  await page.getByRole('main').getByRole('link', { name: 'Customers' }).click()
  await button(page.getByRole('alertdialog', { name: 'Leave without saving?' }), 'Cancel').click()

  // The session ends under the save. Any sooner, and a read in the background could open the dialog over the button.
  await page.route(/\/api\/customers\/(?!.*dryRun)/, async (route) => {
    if (route.request().method() === 'PATCH') await context.clearCookies()
    await route.continue()
  })
  await button(page, 'Save').click()
  await expect(page.getByRole('dialog').getByLabel('Password')).toBeVisible()
  await page.unrouteAll({ behavior: 'wait' })
  await expect(input(page, 'Notes')).toHaveValue('Hard-won words')

  await signIn()
  const warning = page.waitForEvent('dialog').then(async (dialog) => {
    await dialog.accept()
    return dialog.type()
  })
  await page.reload()
  expect(await warning).toBe('beforeunload')
  await button(page, 'Restore').click()
  await save(page)
  expect((await customer.read()).notes).toBe('Hard-won words')
  await page.reload()
  await expect(input(page, 'Notes')).toHaveValue('Hard-won words')
  await expect(button(page, 'Restore')).toBeHidden()
})

test('a duplicate leaves out unique values, and money is entered as it is written', async ({
  page,
  api,
  signIn,
}) => {
  await signIn()
  const [product] = (await api('GET', '/api/products?limit=1')).body._items
  await page.goto(`/collections/products/doc/${product._id}`)
  await button(page, 'More actions').click()
  await page.getByRole('menuitem', { name: 'Duplicate' }).click()
  await expect(page.getByText('A copy of')).toBeVisible()
  await expect(input(page, 'Name')).toHaveValue(product.name)
  await expect(input(page, 'SKU')).toHaveValue('')
  await input(page, 'Name').fill('A duplicate')
  await input(page, 'SKU').fill(product.sku.replace(/\d+/, (digits) => '9'.repeat(digits.length)))
  await input(page, 'Price').fill('1999.9')
  await button(page, 'Create').click()
  await expect(page.getByRole('heading', { name: 'A duplicate' })).toBeVisible()
  const path = `/api/products/${page.url().split('/').at(-1)}`
  expect((await api('GET', path)).body._item).toMatchObject({
    cost: product.cost,
    price: { amount: 199_990, scaler: 2 },
  })
  await page.goto('about:blank')
  await api('DELETE', path)
})

test('a viewer is offered nothing to change', async ({ page, api, signIn }) => {
  await signIn('viewer')
  const [order] = (await api('GET', '/api/orders?limit=1')).body._items
  await page.goto(`/collections/orders/doc/${order._id}`)
  await expect(page.locator('header').getByText('Read-only')).toBeVisible()
  await expect(page.getByRole('main').getByRole('textbox')).toHaveCount(0)
  await expect(page.getByRole('button', { name: /Save|Ship|Add item|Remove/ })).toHaveCount(0)
  await button(page, 'More actions').click()
  await expect(page.getByRole('menuitem')).toHaveText([/About/])
  await page.goto('/collections/orders/new')
  await expect(page.getByText('You may not create documents here')).toBeVisible()
})

test('history shows differences, reports a clash, restores a version and is erased', async ({
  page,
  customer,
}) => {
  await customer.patch({ name: 'Second name', notes: 'A note' })
  await customer.patch({ name: 'Third name' })
  await page.getByRole('tab', { name: 'History' }).click()
  const entries = page.getByRole('list', { name: 'Changes' }).locator('> li')
  await expect(entries.first()).toContainText(/Name.*Second name.*Third name/)
  await button(entries.nth(1), 'Undo').click()
  await expect(entries.nth(2)).toContainText(/left as they are.*Name/)
  expect(await customer.read()).toMatchObject({ name: 'Third name' })
  expect(await customer.read()).not.toHaveProperty('notes')
  await expectAccessible(page)

  await button(entries.last(), 'Restore this version').click()
  await button(page, 'Restore').click()
  await expect(page.getByRole('heading', { name: customer.name })).toBeVisible()

  await button(page, 'Erase history').click()
  await button(page, 'Erase for good').click()
  await expect(page.getByText('No changes on record')).toBeVisible()
})

test('activity undoes a bulk change, and the trash gives a document back', async ({
  page,
  customer,
  api,
  allowErrors,
}) => {
  allowErrors(404)
  await api('POST', '/api/_/bulk/customers', { ids: [customer._id], patch: { tier: 'gold' } })
  await page.goto('/activity')
  await input(page, 'What').selectOption('Bulk changes')
  await expect(page).toHaveURL('/activity?action=bulk')
  const latest = page.getByRole('list', { name: 'Changes' }).locator('> li').first()
  await expect(latest).toContainText('1 updated')
  await expectAccessible(page)
  await button(latest, 'Undo').click()
  await expect.poll(async () => (await customer.read()).tier).toBe('standard')

  const before = await customer.read()
  await api('DELETE', `/api/customers/${customer._id}`)
  await page.getByRole('link', { name: 'Trash' }).click()
  await expect(latest).toContainText(customer.name)
  await button(latest, 'Restore').click()
  await expect(page.getByRole('main').getByText(customer.name)).toBeHidden()
  expect(await customer.read()).toMatchObject({
    _id: before._id,
    email: before.email,
    joinedAt: before.joinedAt,
  })
})
