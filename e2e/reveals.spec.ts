import { expect, expectAccessible, test } from './support/fixtures.ts'
import { button, input, save } from './support/forms.ts'

test('a telephone number opens with a reason, stays out of the draft, and an admin sees who looked', async ({
  page,
  context,
  api,
  signIn,
  allowErrors,
}) => {
  allowErrors(400)
  await context.grantPermissions(['clipboard-read', 'clipboard-write'])
  const { _id } = (
    await api('POST', '/api/customers', {
      name: 'Vera Masked',
      email: `${crypto.randomUUID()}@example.com`,
      phone: { isd: '44', number: '7700900777' },
    })
  ).body._item
  await signIn('editor')
  await page.goto(`/collections/customers/doc/${_id}`)
  const phone = input(page, 'Phone')
  await expect(phone).toHaveText('••••••••')
  await expect(page.locator('[data-section="0"] label')).toHaveText(['Name', 'Email', 'Phone', 'Birthday'])

  await button(page, 'Reveal Phone').click()
  await button(page.getByRole('dialog'), 'Reveal').click()
  await expect(page.getByRole('dialog')).toContainText('Say why')
  await input(page, 'Reason').fill('The parcel is <late>')
  await page.keyboard.press('Enter')
  await expect(phone).toHaveText('+44 7700900777')
  await button(page, 'Copy Phone').click()
  expect(await page.evaluate(() => navigator.clipboard.readText())).toBe('+44 7700900777')
  await expectAccessible(page)

  await input(page, 'Name').fill('Vera Seen')
  const kept = () => page.evaluate(() => JSON.stringify([{ ...localStorage }, { ...sessionStorage }]))
  await expect.poll(kept).toContain('Vera Seen')
  expect(await kept()).not.toContain('7700900777')
  expect(JSON.stringify(await save(page))).not.toContain('phone')

  await page.getByRole('link', { name: 'Home' }).click()
  await expect(page).toHaveURL('/')
  await page.goBack()
  await expect(phone).toHaveText('••••••••')

  await page.goto('/docs/collections/customers')
  await expect(page.getByText('May reveal Phone')).toBeVisible()

  await page.goto('about:blank')
  await api('POST', '/api/_/export/customers?format=json', { ids: [_id] })
  await signIn('admin')
  await page.goto('/activity')
  await page.getByRole('link', { name: 'Reveals and exports' }).click()
  const entries = page.getByRole('list', { name: 'Reveals and exports' }).getByRole('listitem')
  await entries.filter({ hasText: 'Vera Seen' }).getByRole('link', { name: 'Only this document' }).click()
  await expect(entries).toHaveText([
    /exported 1 customer as JSON/,
    /revealed Phone of Vera Seen.*The parcel is <late>/,
  ])
  await expectAccessible(page)
  await page.goto('about:blank')
  await api('DELETE', `/api/customers/${_id}`)
})
