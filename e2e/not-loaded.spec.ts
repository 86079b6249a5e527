import { expect, expectAccessible, testWithServer } from './support/fixtures.ts'
import { button, save } from './support/forms.ts'

const test = testWithServer({ config: 'e2e/configs/not-loaded.config.ts' })

test('a part whose code does not come leaves the form and its draft, and comes when it can', async ({
  page,
  context,
  server,
  signIn,
  allowErrors,
}) => {
  allowErrors(/ERR_INTERNET_DISCONNECTED|ERR_NETWORK_CHANGED/)
  await signIn()
  const notes = server.db.collection('notes')
  const { insertedId } = await notes.insertOne({ title: 'Tents', parts: [] })
  await page.goto(`/collections/notes/doc/${insertedId}`)
  const title = page.getByRole('textbox', { name: 'Title', exact: true })
  await title.fill('Hard-won words')

  await context.setOffline(true)
  await button(page, 'Add to Parts').click()
  const notices = page.getByText('This part could not be loaded')
  await expect(notices).toHaveCount(3)
  await expectAccessible(page)
  await page.keyboard.press('Control+k')
  await expect(page.getByText('That could not be opened').first()).toBeVisible()
  await page.getByRole('tab', { name: 'JSON' }).click()
  await expect(button(page, 'Try again').filter({ visible: true })).toHaveCount(1)
  await page.getByRole('tab', { name: 'Form' }).click()
  await expect(title).toHaveValue('Hard-won words')
  await expect(notices.filter({ visible: true })).toHaveCount(3)

  await context.setOffline(false)
  await page.getByRole('textbox', { name: 'Body', exact: true }).fill('Dry')
  await expect(notices).toHaveCount(0)
  await save(page)
  expect(await notes.findOne()).toMatchObject({ title: 'Hard-won words', parts: [{ body: '<p>Dry</p>' }] })
})
