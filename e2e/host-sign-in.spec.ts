import { expect, expectAccessible, testWithServer } from './support/fixtures.ts'

const test = testWithServer({ config: 'e2e/configs/host-sign-in.config.ts' })

test('what was typed outlives the host’s session, for that person alone', async ({
  page,
  context,
  server,
  allowErrors,
}) => {
  allowErrors(401, 403)
  const signInAs = (value: string) => context.addCookies([{ name: 'person', value, url: server.url }])
  const signInPage = (next: string) =>
    `${server.url}/icon.svg?${new URLSearchParams({ from: 'notebook', next })}`
  const form = '/collections/notes/new'
  const subject = page.getByRole('textbox', { name: 'Subject' })
  const dialog = page.getByRole('dialog', { name: 'Your session has ended' })
  const restore = page.getByRole('button', { name: 'Restore' })

  await signInAs('eve')
  await page.goto(form)
  await expect(page.getByText('signed in as Eve, who has no access to Notebook')).toBeVisible()

  await signInAs('ada')
  await page.goto('/settings')
  await expect(page.getByText('ada@example.com')).toBeVisible()
  await expect(page.getByRole('navigation', { name: 'Settings' }).getByRole('link')).toHaveText([
    'Your account',
    'API keys',
  ])
  await page.getByRole('button', { name: 'Account: Ada' }).click()
  await expect(page.getByRole('menuitem').last()).toHaveText('Keyboard shortcuts')

  await page.goto(form)
  await subject.fill('Typed before it ended')
  await context.clearCookies()
  await page.keyboard.press('ControlOrMeta+s')
  const opened = context.waitForEvent('page')
  await dialog.getByRole('button', { name: 'Sign in in a new tab' }).click()
  await expect(await opened).toHaveURL(signInPage('/'))
  await (await opened).close()
  await signInAs('bob')
  await dialog.getByRole('button', { name: 'I have signed in' }).click()
  await expect(dialog.getByText('Bob is signed in now')).toBeVisible()
  await expectAccessible(page)
  await signInAs('ada')
  await page.evaluate(() => dispatchEvent(new Event('focus')))
  await expect(dialog).toBeHidden()
  await expect(subject).toHaveValue('Typed before it ended')

  await signInAs('bob')
  await page.keyboard.press('ControlOrMeta+s')
  await expect(dialog).toBeVisible()
  expect(await server.db.collection('notes').countDocuments()).toBe(0)

  await context.clearCookies()
  page.once('dialog', (warning) => warning.accept())
  await page.reload()
  await expect(page).toHaveURL(signInPage(form))
  await signInAs('bob')
  await page.goto(form)
  await expect(subject).toHaveValue('')
  await expect(restore).toBeHidden()
  await signInAs('ada')
  await page.goto(form)
  await restore.click()
  await page.keyboard.press('ControlOrMeta+s')
  await page.waitForURL(/\/collections\/notes\/doc\//)
  expect(await server.db.collection('notes').find().toArray()).toMatchObject([
    { subject: 'Typed before it ended' },
  ])
})
