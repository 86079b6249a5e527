import { expect, testWithServer } from './support/fixtures.ts'
import { input, save } from './support/forms.ts'

const test = testWithServer({ config: 'e2e/configs/virtuals.config.ts' })

test('a virtual with a setter is an input', async ({ page, signIn, server }) => {
  const members = server.db.collection('members')
  const { insertedId } = await members.insertOne({ first: 'Ann', last: 'Lee' })
  const fullName = page.getByRole('textbox', { name: 'Full name' })
  await signIn()
  await page.goto(`/collections/members/doc/${insertedId}`)
  await expect(fullName).toHaveValue('Ann Lee')
  await fullName.fill('Bo Ek')
  await input(page, 'Password').fill('a new one')
  await save(page)
  await expect(input(page, 'First')).toHaveValue('Bo')
  expect(await members.findOne()).toEqual({
    _id: insertedId,
    first: 'Bo',
    last: 'Ek',
    digest: 'hashed(a new one)',
  })
})

test('a secret list is not shown as empty, and is replaced only on purpose', async ({
  page,
  signIn,
  server,
}) => {
  const members = server.db.collection('members')
  const { insertedId: _id } = await members.insertOne({ first: 'Cy', last: 'Orr', tokens: ['t1', 't2'] })
  const add = page.getByRole('button', { name: 'Add to Tokens' })
  await signIn()
  await page.goto(`/collections/members/doc/${_id}`)
  await expect(page.getByText('Hidden', { exact: true })).toBeVisible()
  await expect(add).toBeHidden()
  await page.getByRole('button', { name: 'Replace Tokens' }).click()
  await add.click()
  await expect(page.getByText('replaces all that is hidden here')).toBeVisible()
  await page.getByRole('button', { name: 'Keep Tokens' }).click()
  await input(page, 'First').fill('Di')
  await save(page)
  expect(await members.findOne({ _id })).toMatchObject({ first: 'Di', tokens: ['t1', 't2'] })
})
