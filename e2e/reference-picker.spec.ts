import { randomUUID } from 'node:crypto'
import { expect, expectAccessible, test } from './support/fixtures.ts'
import { button, input, pick } from './support/forms.ts'

test('the picker tells namesakes apart, keeps to its where, and creates what is missing', async ({
  page,
  api,
  signIn,
}) => {
  const tag = randomUUID().slice(0, 8)
  const name = `Twin ${tag}`
  await api('POST', '/api/customers', { name, email: `a-${tag}@example.com` })
  await api('POST', '/api/customers', { name, email: `b-${tag}@example.com` })
  await signIn()
  await page.goto('/collections/tickets/new')
  await input(page, 'Subject').fill('A torn strap')

  const asked = page.waitForRequest(/\/api\/staff\?/)
  await input(page, 'Assignee').click()
  expect(new URL((await asked).url()).searchParams.get('where')).toBe('{"active":true}')
  await page.keyboard.press('Escape')

  await input(page, 'Customer').fill(name)
  await expect(page.getByRole('option')).toContainText([`-${tag}@`, `-${tag}@`, 'New customer'])
  await pick(page, input(page, 'Customer'), `Solo ${tag}`, /New customer “Solo/)
  const sheet = page.getByRole('dialog', { name: 'New customer' })
  await expect(input(sheet, 'Name')).toHaveValue(`Solo ${tag}`)
  await input(sheet, 'Email').fill(`solo-${tag}@example.com`)
  await expectAccessible(page)
  await button(sheet, 'Create and choose').click()

  await expect(sheet).toBeHidden()
  await expect(input(page, 'Customer')).toHaveValue(`Solo ${tag}`)
  await expect(page.getByRole('link', { name: `Open Solo ${tag}` })).toBeVisible()
  await expect(input(page, 'Subject')).toHaveValue('A torn strap')
})
