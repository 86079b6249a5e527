import type { Page } from '@playwright/test'
import { expect, expectAccessible, test } from './support/fixtures.ts'
import { button, input } from './support/forms.ts'

const link = (page: Page, name: string | RegExp) => page.getByRole('link', { name })
const sidebarLink = (page: Page) =>
  page.getByRole('navigation', { name: 'Main' }).getByRole('link', { name: /^Requests/ })

async function ordersOver(api, euros: string, limit: number) {
  const where = JSON.stringify({ status: 'delivered', total: { $gt: euros } })
  const query = new URLSearchParams({ where, sort: 'placedAt', limit: String(limit) })
  return (await api('GET', `/api/orders?${query}`)).body._items
}

test('an editor asks for a large refund, and the admin approves it and undoes it', async ({
  page: admin,
  browser,
  signIn,
  api,
}) => {
  const [{ _id, number, payments }] = await ordersOver(api, '200', 1)
  const paymentsNow = async () => (await api('GET', `/api/orders/${_id}`)).body._item.payments
  const editor = await browser.newPage()
  await editor.request.post('/api/_/auth/demo', { data: { role: 'editor' } })
  await editor.goto(`/collections/orders/doc/${_id}`)
  await button(editor, 'Refund').click()
  const dialog = editor.getByRole('dialog', { name: 'Refund' })
  await input(dialog, 'Amount').fill('80')
  await input(dialog, 'Reason').fill('A pole was bent.')
  await input(dialog, 'Note for the approver').fill('She sent <b>photographs</b>.')
  await button(dialog, 'Ask for approval').click()
  await link(editor, 'View request').first().click()
  await expect(editor.getByText('This is your own request')).toBeVisible()
  await expect(button(editor, 'Approve')).toHaveCount(0)
  await expect(sidebarLink(editor)).toHaveText('Requests')
  expect(await paymentsNow()).toEqual(payments)

  await signIn()
  await admin.goto('/requests')
  await expect(sidebarLink(admin)).toHaveText('Requests3 waiting')
  await expectAccessible(admin)
  await link(admin, `Run “Refund” on ${number}`).click()
  await expect(admin.getByText('She sent <b>photographs</b>.')).toBeVisible()
  await expect(admin.getByRole('definition')).toHaveText(['€80.00', 'A pole was bent.'])
  await expectAccessible(admin)
  await input(admin, 'Note with your decision').fill('Fair enough.')
  await button(admin, 'Approve').click()
  await expect(admin.getByRole('list', { name: 'What changed' })).toContainText('-€80.00')
  await expect(sidebarLink(admin)).toHaveText('Requests2 waiting')
  expect(await paymentsNow()).toMatchObject([...payments, { kind: 'refund', amount: '-80.00' }])

  await editor.reload()
  await expect(editor.getByText(/Approved by Demo admin.*Fair enough\./)).toBeVisible()
  await editor.close()

  await button(admin, 'Undo').click()
  await expect(admin.getByRole('list', { name: 'What changed' })).toContainText('Undone')
  expect(await paymentsNow()).toEqual(payments)
  await admin.keyboard.press('j')
  await expect(admin.getByText('The box was crushed.')).toBeVisible()
})

test('a request that fails stays open, one that is outrun says so, and a batch lists every write', async ({
  page,
  signIn,
  api,
  allowErrors,
}) => {
  allowErrors(400, 409)
  const [first, second, ...rest] = (await ordersOver(api, '100', 28)).map(({ _id }) => _id)
  const ask = async (path: string, data: object) =>
    `/requests/${(await (await page.request.post(`/api/${path}`, { data })).json()).requestId}`
  const parameters = { amount: 60, reason: 'Recalled.' }
  await signIn('editor')
  await ask('_/bulk/orders', { ids: rest, operation: 'refund', parameters })
  await ask(`orders/${second}/operations/refund`, parameters)
  const tooLarge = await ask(`orders/${first}/operations/refund`, { ...parameters, amount: 1e6 })

  await signIn()
  await page.goto(tooLarge)
  await button(page, 'Approve').click()
  await expect(page.getByText(/could not be applied, and is still waiting.*left to refund/)).toBeVisible()
  await button(page, 'Reject').click()
  await expect(page.getByText('Rejected by Demo admin')).toBeVisible()

  await page.keyboard.press('j')
  await expect(page.getByRole('definition').first()).toHaveText('€60.00')
  await api('PATCH', `/api/orders/${second}`, { note: 'Changed meanwhile.' })
  await button(page, 'Approve').click()
  await expect(page.getByText('This request is out of date')).toBeVisible()

  await page.keyboard.press('j')
  const writes = page.getByRole('list', { name: 'Requested changes' }).getByRole('listitem')
  await expect(writes).toHaveCount(25)
  await button(page, 'Show more changes').click()
  await expect(writes).toHaveCount(26)

  await signIn('editor')
  await page.reload()
  await button(page, 'Withdraw').click()
  await expect(page.getByText('Withdrawn by Demo editor')).toBeVisible()
})

test('the docs say what waits, and a role that no rule concerns has no Requests', async ({
  page,
  signIn,
}) => {
  await signIn()
  await page.goto('/docs/collections/orders')
  await expect(page.getByRole('table', { name: 'What waits for approval' }).getByRole('listitem')).toHaveText(
    ['Changing Payments', /^Running “Refund” when Amount .* €50\.00$/],
  )
  await signIn('viewer')
  await page.reload()
  await expect(page.getByRole('heading', { name: 'Who may do what' })).toBeVisible()
  await expect(sidebarLink(page)).toHaveCount(0)
})
