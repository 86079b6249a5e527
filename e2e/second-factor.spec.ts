import { codeOf } from '../test/support/authenticator.ts'
import { expect, expectAccessible, testWithServer } from './support/fixtures.ts'
import { firstAdmin } from './support/own-server.ts'

const test = testWithServer({
  config: 'e2e/configs/second-factor.config.ts',
  seed: (db) => db.collection('notes').insertOne({ subject: 'Not for strangers' }),
})
const { password } = firstAdmin

async function enter(page, label, text) {
  await page.getByLabel(label, { exact: true }).fill(text)
  await page.keyboard.press('Enter')
}

async function enrol(page) {
  await expect(page.getByRole('img', { name: 'QR code of the key' })).toBeVisible()
  const key = (await page.locator('form code').innerText()).replaceAll(' ', '')
  await expectAccessible(page)
  await enter(page, 'Code', codeOf(key))
  const codes = page.getByRole('list', { name: 'Recovery codes' }).getByRole('listitem')
  await expect(codes).toHaveCount(10)
  const recoveryCodes = await codes.allInnerTexts()
  await expectAccessible(page)
  await page.getByRole('button', { name: 'I have saved them' }).click()
  return { key, recoveryCodes }
}

test('an invited editor must enrol, and then gives a code at each sign-in', async ({
  page,
  server,
  api,
  allowErrors,
}) => {
  allowErrors(400, 401)
  const email = 'kim@example.com'
  const { url, user } = (await api('POST', '/api/_/users', { email, roles: ['editor'] })).body._item
  await page.goto(url)
  await enter(page, 'Password', password)
  const { key, recoveryCodes } = await enrol(page)
  await page.waitForURL('/')

  await page.context().clearCookies()
  await page.request.post('/api/_/auth/sign-in', { data: { email, password } })
  expect(await (await page.request.get('/collections/notes')).text()).not.toContain('Not for strangers')
  await page.goto('/collections/notes')
  await enter(page, 'Code', '12345')
  await expect(page.getByText('This code is wrong')).toBeVisible()
  await expectAccessible(page)
  await enter(page, 'Code', codeOf(key, 1))
  await page.waitForURL('/collections/notes')
  expect(await (await page.request.get('/collections/notes')).text()).toContain('Not for strangers')

  await page.goto('/collections/notes/new')
  await page.getByRole('textbox', { name: 'Subject' }).fill('Typed before it ended')
  await api('DELETE', `/api/_/users/${user.id}/sessions`)
  await page.keyboard.press('ControlOrMeta+s')
  await enter(page, 'Password', password)
  await page.getByRole('button', { name: 'Use a recovery code' }).click()
  expect((await page.request.get('/api/notes')).status()).toBe(401)
  await enter(page, 'Recovery code', recoveryCodes[0])
  await expect(page.getByRole('dialog')).toBeHidden()
  await page.keyboard.press('ControlOrMeta+s')
  await page.waitForURL(/\/doc\//)
  expect(await server.db.collection('notes').countDocuments({ subject: 'Typed before it ended' })).toBe(1)
})

test('an admin turns their own on, renews its codes, and turns it off', async ({ page, signIn }) => {
  await signIn()
  await page.goto('/settings')
  await page.getByRole('button', { name: 'Set up' }).click()
  await enter(page, 'Your password', password)
  const { recoveryCodes } = await enrol(page)
  await expect(page.getByText('10 recovery codes left')).toBeVisible()

  await page.getByRole('button', { name: 'Renew codes' }).click()
  await enter(page, 'Your password', password)
  await expect(page.getByRole('list', { name: 'Recovery codes' })).not.toContainText(recoveryCodes[0])
  await page.getByRole('button', { name: 'I have saved them' }).click()

  await page.getByRole('link', { name: 'Users' }).click()
  await expect(page.getByRole('row', { name: firstAdmin.email })).toContainText('Second factor')
  await page.getByRole('link', { name: 'Your account' }).click()
  await page.getByRole('button', { name: 'Turn off' }).click()
  await enter(page, 'Your password', password)
  await expect(page.getByRole('button', { name: 'Set up' })).toBeVisible()
})
