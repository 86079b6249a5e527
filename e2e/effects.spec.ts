import type { Page } from '@playwright/test'
import { VIEWED_ROLE_KEY } from '../lib/client/requests/viewed-role.ts'
import { addPosts } from '../test/effects/shop.ts'
import { expect, expectAccessible, testWithServer } from './support/fixtures.ts'
import { button, chooseFromMenu, tableUrl } from './support/table.ts'

const test = testWithServer({ config: 'e2e/configs/effects.config.ts' })
test.beforeEach(({ signIn }) => signIn())

const entriesOf = (page: Page) => page.getByRole('list', { name: 'Changes' }).locator('> li')
const create = async (api, name: string, body: object) =>
  (await api('POST', `/api/${name}`, body)).body._item._id

async function authorWithPosts(api, db, name: string) {
  const id = await create(api, 'authors', { name })
  return { id, posts: await addPosts(db, id, ['news', 'news', 'sport']) }
}

async function openDelete(page: Page, name: string, id: string) {
  await page.goto(`/collections/${name}/doc/${id}`)
  await chooseFromMenu(page, button(page, 'More actions'), 'Delete')
  return page.getByRole('alertdialog')
}

async function selectNamed(page: Page, collection: string, name: string) {
  await page.goto(tableUrl(collection, { where: { name } }))
  await page.locator('tbody tr[data-row]').first().waitFor()
  await page.getByRole('columnheader').getByRole('checkbox').check()
  return page.getByRole('region', { name: 'Selection' })
}

test('a delete that cascades warns of it, says what went, and is undone whole', async ({
  page,
  api,
  server,
}) => {
  const { id, posts } = await authorWithPosts(api, server.db, 'Ada')
  const dialog = await openDelete(page, 'authors', id)
  await expect(dialog).toContainText('may also change or delete other documents')
  await expect(dialog).not.toContainText('stay')
  await expectAccessible(page)
  await button(dialog, 'Delete').click()
  await expect(page.getByText('Also deleted 3 posts and 3 documents in “comments”.')).toBeVisible()
  await expectAccessible(page)
  await button(page, 'Undo').click()
  await expect(page.getByText('Also restored 3 posts and 3 documents in “comments”.')).toBeVisible()
  expect(await server.db.collection('comments').countDocuments({ post: { $in: posts } })).toBe(3)
})

test('referring documents are said to stay only where no hook runs', async ({ page, api }) => {
  const product = await create(api, 'products', { name: 'Lamp', stock: 10 })
  await create(api, 'orders', { product, quantity: 1 })
  await expect(await openDelete(page, 'products', product)).toContainText('1 order will stay')
  await button(await selectNamed(page, 'products', 'Lamp'), 'Delete').click()
  await expect(page.getByRole('dialog')).toContainText('1 order will stay')
})

test('a bulk delete warns of hooks, and says what they did', async ({ page, api, server }) => {
  await authorWithPosts(api, server.db, 'Twin')
  await authorWithPosts(api, server.db, 'Twin')
  await button(await selectNamed(page, 'authors', 'Twin'), 'Delete').click()
  const dialog = page.getByRole('dialog')
  await expect(dialog).toContainText('may also change or delete other documents')
  await expect(dialog).not.toContainText('stay')
  await expectAccessible(page)
  await button(dialog, 'Delete 2 authors').click()
  await expect(dialog).toContainText('Also deleted 6 posts')
  await expectAccessible(page)
})

test('the trash and Activity open a change to its effects, as far as the viewer may see', async ({
  page,
  api,
  server,
}) => {
  const { id } = await authorWithPosts(api, server.db, 'Bram')
  const note = 'Asked to be <b>forgotten</b>'
  await api('DELETE', `/api/authors/${id}`, undefined, { 'x-change-note': note })
  await page.goto('/activity/trash')
  const deletion = entriesOf(page).filter({ hasText: 'deleted Bram' })
  await expect(deletion).toContainText('Also deleted 3 posts and 3 documents in “comments”.')
  await expect(deletion.getByRole('blockquote')).toHaveText(note)
  await expect(entriesOf(page).first()).toContainText('This came from another change.')
  await expectAccessible(page)
  await entriesOf(page).first().getByRole('link', { name: 'Show that change' }).click()
  await expect(page.getByRole('list', { name: 'The whole change' })).toContainText('deleted Bram')
  await expect(entriesOf(page)).toHaveText(Array(3).fill(/deleted Quiet/))
  await expectAccessible(page)

  await page.evaluate((key) => sessionStorage.setItem(key, 'news'), VIEWED_ROLE_KEY)
  await page.goto('/activity')
  await expect(deletion).toContainText('Also deleted 2 posts.')
  await deletion.getByRole('link', { name: 'Show these changes' }).click()
  await expect(entriesOf(page)).toHaveText(Array(2).fill(/deleted Quiet/))
})

test('an operation that changes only other documents is in History, and its undo lists what has moved on', async ({
  page,
  api,
  server,
}) => {
  const { id, posts } = await authorWithPosts(api, server.db, 'Cleo')
  await page.goto(`/collections/authors/doc/${id}`)
  await button(page, 'Shout').click()
  await button(page, 'Run').click()
  await expect(page.getByText('Also made 3 changes to posts.')).toBeVisible()
  await server.db.collection('posts').updateOne({ _id: posts[0] }, { $set: { title: 'Mended' } })

  await page.getByRole('tab', { name: 'History' }).click()
  const shout = entriesOf(page).filter({ hasText: 'ran “Shout”' })
  await expect(shout).toContainText('Also made 3 changes to posts.')
  await button(shout, 'Undo').click()
  await expect(page.getByText('Undone in part')).toBeVisible()
  await expect(shout.getByRole('link', { name: 'Post “LOUD”' })).toHaveAttribute(
    'href',
    `/collections/posts/doc/${posts[0]}`,
  )
  await expectAccessible(page)
})

test('a clash in a collection that the config does not list has no link', async ({ page, api, server }) => {
  const product = await create(api, 'products', { name: 'Desk', sold: 0 })
  await create(api, 'holds', { product, quantity: 2 })
  await server.db.collection('audits').updateMany({}, { $set: { text: 'Checked' } })
  await page.goto('/activity?collection=holds')
  await button(page, 'Undo').click()
  const clashes = entriesOf(page).getByRole('status')
  await expect(clashes).toContainText('in “audits”: was changed again later')
  await expect(clashes.getByRole('link')).toHaveCount(0)
})

test('what a write that did not finish has left behind is undone from Activity', async ({
  page,
  api,
  server,
}) => {
  const products = server.db.collection('products')
  await products.insertOne({ name: 'Stuck', stock: 5 })
  await api('DELETE', `/api/invoices/${await create(api, 'invoices', { name: 'Stuck' })}`)
  await products.updateOne({ name: 'Stuck' }, { $set: { stock: 0 } })
  await page.goto('/activity')
  const unfinished = entriesOf(page).filter({ hasText: 'started Delete: Stuck' })
  await expect(unfinished).toContainText(/Interrupted.*It made 1 change to products/)
  await expectAccessible(page)
  await button(unfinished, 'Undo').click()
  await expect(unfinished).toContainText('Undone')
  await expectAccessible(page)
  expect(await products.findOne({ name: 'Stuck' })).toMatchObject({ stock: 5 })
})

test('an operation without `preview` is not called until it is run, on one document or many', async ({
  page,
  api,
  server,
}) => {
  const sent = () => server.db.collection('mails').countDocuments()
  const dialog = page.getByRole('dialog', { name: /^Remind/ })
  await page.clock.install()
  await page.goto(`/collections/invoices/doc/${await create(api, 'invoices', { name: 'Late' })}`)
  await button(page, 'Remind').click()
  await button(dialog, 'Run').click()
  await expect(dialog.getByLabel('Days')).toHaveAttribute('aria-invalid', 'true')
  await dialog.getByLabel('Days').fill('7')
  // Past the pause after which a preview would be asked for.
  await page.clock.runFor(5000)
  await expect(dialog).toContainText('has no preview')
  await expectAccessible(page)
  await button(dialog, 'Run').click()
  await expect(page.getByText('Remind: done')).toBeVisible()
  expect(await sent()).toBe(1)

  await create(api, 'invoices', { name: 'Late' })
  await chooseFromMenu(page, button(await selectNamed(page, 'invoices', 'Late'), 'Run'), 'Remind')
  await dialog.getByLabel('Days').fill('14')
  await button(dialog, 'Continue').click()
  await expect(dialog).toContainText('has no preview')
  expect(await sent()).toBe(1)
  await expectAccessible(page)
  await button(dialog, 'Run on 2 invoices').click()
  await expect(dialog).toContainText('Finished')
  expect(await sent()).toBe(3)
})

test("an operation's result is shown: a short one in the toast, and a larger one to be copied", async ({
  page,
  api,
  context,
}) => {
  await context.grantPermissions(['clipboard-read', 'clipboard-write'])
  await page.goto(`/collections/invoices/doc/${await create(api, 'invoices', { name: 'Open' })}`)
  await button(page, 'Owed').click()
  await button(page, 'Run').click()
  await expect(page.getByText('Owed: 12 euros')).toBeVisible()

  await button(page, 'Statement').click()
  await button(page, 'Run').click()
  const dialog = page.getByRole('dialog', { name: 'Statement: result' })
  await expect(dialog).toContainText('invoices/<b>7</b>')
  await expectAccessible(page)
  await button(dialog, 'Copy result').click()
  const copied = JSON.parse(await page.evaluate(() => navigator.clipboard.readText()))
  expect(copied.invoice).toMatchObject({ name: 'Open', reminders: 0 })
  await button(dialog, 'Done').click()
  await expect(button(page, 'Undo')).toBeVisible()
})
