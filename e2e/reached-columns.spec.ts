import { readFile } from 'node:fs/promises'
import { expect, expectAccessible, test } from './support/fixtures.ts'
import { button, columnOf, rowsOf, tableUrl } from './support/table.ts'

test("a customer's field is chosen, sorted and exported as a column of orders", async ({
  page,
  signIn,
  api,
}) => {
  await signIn('viewer')
  // The viewer may not see a birthday.
  const select = { number: 1, customer: 1, 'customer.birthday': 1, 'lines.product.name': 1 }
  const where = { number: { $lte: 'LO-10005' } }
  await page.goto(tableUrl('orders', { where, select }))
  await expect(rowsOf(page)).toHaveCount(5)
  await expect(page.getByRole('columnheader', { name: /birthday/i })).toHaveCount(0)
  await expect(button(page, 'Lines › Product › Name')).toBeDisabled()

  await button(page, 'Columns').click()
  await button(page, 'Fields of Customer').click()
  await page.getByRole('checkbox', { name: 'Email', exact: true }).click()
  await expectAccessible(page)
  await page.keyboard.press('Escape')
  await button(page, 'Customer › Email').click()
  const { body } = await api('GET', `/api/orders?where=${JSON.stringify(where)}&populate=customer`)
  const emails = body._items.map(({ customer }) => customer.email).sort()
  await expect(columnOf(page, 3)).toHaveText(emails)
  await expect(columnOf(page, 1).getByRole('link')).toHaveCount(5)

  await button(page, 'Export').click()
  await page.getByRole('radio', { name: /^JSON One list/ }).check()
  const download = page.waitForEvent('download')
  await button(page.getByRole('dialog'), 'Export').click()
  const exported = JSON.parse(await readFile(await (await download).path(), 'utf8'))
  expect(exported.map((order) => order['customer.email'])).toEqual(emails)

  // The choice is remembered for the viewer, whom other tests share.
  await button(page, 'Columns').click()
  const forgotten = page.waitForResponse(/\/preferences\//)
  await button(page, 'Reset columns').click()
  await forgotten
})
