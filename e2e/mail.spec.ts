import { test } from '@playwright/test'
import { freePort } from '../lib/server/mongod/ports.ts'
import { startMailServer } from '../test/support/mail.ts'
import { expect, expectAccessible } from './support/fixtures.ts'
import { firstAdmin, startOwnServer } from './support/own-server.ts'

let server, smtp

test.beforeAll(async () => {
  const port = String(await freePort())
  smtp = await startMailServer()
  server = await startOwnServer({
    config: 'e2e/configs/mail.config.ts',
    flags: ['--port', port],
    env: { PUBLIC_URL: `http://127.0.0.1:${port}`, MAIL: JSON.stringify(smtp.mail) },
  })
})
test.afterAll(() => Promise.all([server.close(), smtp.close()]))

test('an admin resets a forgotten password, and invites people with and without the mail server', async ({
  page,
}) => {
  await page.goto(`${server.url}/login`)
  await page.getByRole('link', { name: 'Forgot your password?' }).click()
  await expect(page.getByRole('heading', { name: 'Reset your password' })).toBeVisible()
  await page.getByLabel('Email').fill(firstAdmin.email)
  await expectAccessible(page)
  await page.getByRole('button', { name: 'Send link' }).click()
  await expect(page.getByRole('heading', { name: 'Check your email' })).toBeVisible()
  await expect.poll(() => smtp.inbox).toHaveLength(1)
  await page.goto(smtp.inbox[0].link)
  await page.getByLabel('Password').fill('three unrelated words')
  await page.getByRole('button', { name: 'Save and sign in' }).click()
  await page.waitForURL(`${server.url}/`)

  await page.goto(`${server.url}/settings/users`)
  async function invite(name: string) {
    await page.getByRole('button', { name: 'Invite' }).click()
    await page.getByLabel('Name').fill(name)
    await page.getByLabel('Email').fill(`${name}@example.com`)
    await page.getByRole('checkbox', { name: /^editor/ }).check()
    await page.getByRole('button', { name: 'Send invitation' }).click()
    return page.getByRole('textbox', { name: 'Link' }).inputValue()
  }
  const link = await invite('Kim')
  await expect(page.getByRole('dialog', { name: 'This link was emailed to Kim' })).toBeVisible()
  expect(smtp.inbox[1]).toMatchObject({ to: ['kim@example.com'], link })
  await page.getByRole('button', { name: 'Done' }).click()

  await smtp.close()
  expect(await invite('Lee')).toContain('/login#link=')
  await expect(page.getByRole('dialog', { name: 'Send this link to Lee' })).toContainText('could not be sent')
  await expectAccessible(page)
})
