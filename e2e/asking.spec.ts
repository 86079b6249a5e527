import type { Locator, Page } from '@playwright/test'
import { ObjectId } from 'mongodb'
import { expect, expectAccessible, testWithServer } from './support/fixtures.ts'
import { input, pick, save } from './support/forms.ts'
import { firstAdmin } from './support/own-server.ts'
import { button, chooseFromMenu, columnOf } from './support/table.ts'

const test = testWithServer({ config: 'e2e/configs/asking.config.ts' })
const ASK = 'Ask for approval'
const [owls, ann, bob] = [new ObjectId(), new ObjectId(), new ObjectId()]
const players = [
  { _id: ann, name: 'Ann', wage: 10, team: owls },
  { _id: bob, name: 'Bob', wage: 20 },
]
const pageOfAnn = `/collections/players/doc/${ann}`

let api, db, cookies
async function join(page: Page, name: string, role: string) {
  const { body } = await api('POST', '/api/_/users', { name, email: `${name}@example.com`, roles: [role] })
  const token = body._item.url.split('=').at(-1)
  await expect(
    await page.request.post('/api/_/auth/password', { data: { token, password: firstAdmin.password } }),
  ).toBeOK()
  return page.context().cookies()
}

test.beforeEach(async ({ page, server, api: asAdmin }) => {
  ;[api, db] = [asAdmin, server.db]
  await page.context().addCookies((cookies ??= await join(page, 'Cleo', 'clerk')))
  for (const name of ['teams', 'players', 'fieldbook_requests']) await db.collection(name).deleteMany()
  await db.collection('teams').insertOne({ _id: owls, name: 'Owls' })
  await db.collection('players').insertMany(players)
})

const stored = () => db.collection('players').find().sort({ name: 1 }).toArray()
const pending = async () => (await api('GET', '/api/_/requests?state=pending')).body._items
const question = (page: Page) => page.getByRole('dialog', { name: 'This needs approval' })
const notices = (page: Page) => page.getByRole('status').filter({ hasText: 'Waiting for approval' })

/** Gives a note and asks. Nothing changes, the dialog closes, and a toast links to the request, which is given. */
async function ask(dialog: Locator, note: string) {
  const page = dialog.page()
  const before = await stored()
  await input(dialog, 'Note for the approver').fill(note)
  await button(dialog, ASK).click()
  const toast = page.getByRole('dialog', { name: 'Sent for approval' })
  await expect(toast).toBeVisible()
  const [request] = await pending()
  expect(request).toMatchObject({ note, askedBy: { name: 'Cleo' } })
  await expect(toast.getByRole('link')).toHaveAttribute('href', `/requests/${request.requestId}`)
  await toast.getByLabel('Dismiss').click()
  await expect(input(page, 'Note for the approver')).toHaveCount(0)
  expect(await stored()).toEqual(before)
  return request
}

test('an edit asks first, leaves the form as stored, and is withdrawn or shows in history', async ({
  page,
}) => {
  await page.goto(pageOfAnn)
  await input(page, 'Name').fill('Anna')
  await save(page)
  await input(page, 'Wage').fill('11')
  await button(page, ASK).click()
  await expect(question(page)).toContainText(/Wage.*10.*11/)
  await expectAccessible(page)
  await button(question(page), 'Cancel').click()
  await expect(input(page, 'Wage')).toHaveValue('11')
  expect(await pending()).toEqual([])

  await button(page, ASK).click()
  await ask(question(page), 'A <b>slip</b>')
  await expect(input(page, 'Wage')).toHaveValue('10')
  await expect(button(page, 'Save')).toBeDisabled()
  await page.reload()
  await expect(notices(page)).toContainText(/You asked to change Wage.*“A <b>slip<\/b>”/)
  await expect(page.getByText('You left unsaved changes')).toHaveCount(0)
  await button(page, 'Withdraw').click()
  await expect(notices(page)).toHaveCount(0)
  expect(await pending()).toEqual([])

  await input(page, 'Wage').fill('12')
  await page.keyboard.press('Control+s')
  const { requestId } = await ask(question(page), 'Earned')
  await api('POST', `/api/_/requests/${requestId}/approve`, { note: 'Agreed' })
  await expect(input(page, 'Wage')).toHaveValue('12')
  await expect(notices(page)).toHaveCount(0)
  await page.getByRole('tab', { name: 'History' }).click()
  const entry = page.getByRole('listitem').filter({ hasText: 'Approved by' })
  await expect(entry).toContainText(/Cleo edited.*Earned.*Approved by \w.*Agreed/)
  await expect(entry.getByRole('link')).toHaveAttribute('href', `/requests/${requestId}`)

  await button(entry, 'Undo').click()
  expect(await ask(question(page), 'Too soon')).toMatchObject({ action: 'undo' })
  await button(page, 'Restore this version').click()
  await button(page.getByRole('alertdialog'), 'Restore').click()
  expect(await ask(question(page), 'As it was')).toMatchObject({ action: 'restore' })
})

test('a new document waits, from its form and from a picker', async ({ page }) => {
  await page.goto('/collections/players/new')
  await input(page, 'Name').fill('Cy')
  await pick(page, input(page, 'Team'), 'Bees', /New team/)
  const sheet = page.getByRole('dialog', { name: 'New team' })
  await button(sheet, ASK).click()
  await input(question(page), 'Note for the approver').press('Escape')
  await expect(question(page)).toHaveCount(0)
  await button(sheet, ASK).click()
  expect(await ask(question(page), 'A new side')).toMatchObject({ collection: 'teams', action: 'create' })
  await expect(sheet).toHaveCount(0)

  await button(page, ASK).click()
  expect(await ask(question(page), 'Signed')).toMatchObject({ collection: 'players', action: 'create' })
  await expect(page).toHaveURL('/collections/players')
  expect(await page.evaluate(() => Object.keys(sessionStorage).join())).not.toContain('draft')
})

test('an amount tips an operation over, and finding that out calls none of its code', async ({
  page,
  server,
}) => {
  await page.goto(pageOfAnn)
  await button(page, 'Reward').click()
  const dialog = page.getByRole('dialog', { name: 'Reward' })
  await input(dialog, 'Amount').fill('500')
  await expect(button(dialog, ASK)).toBeVisible()
  await expectAccessible(page)
  await ask(dialog, 'Cup final')
  await expect(notices(page)).toContainText('You asked to run “Reward”')

  await button(page, 'Reward').click()
  await input(dialog, 'Amount').fill('500')
  await expect(button(dialog, ASK)).toBeVisible()
  // The button is pressed before it has learnt of the lower amount, which must not be paid unasked.
  const held = []
  await page.route(/dryRun/, (route) => void held.push(route), { times: 1 })
  await input(dialog, 'Amount').fill('5')
  await expect.poll(() => held.length).toBe(1)
  await button(dialog, ASK).click()
  await held[0].continue()
  await button(dialog, 'Run').click()
  await expect(input(page, 'Wage')).toHaveValue('15')
  expect(server.output.stdout.match(/Paid out \d+/g)).toEqual(['Paid out 5'])
})

test('a cell, a row’s menu, bulk changes and an import wait', async ({ page }) => {
  await page.goto('/collections/players?sort=name')
  await columnOf(page, 1).first().hover()
  await button(page, 'Edit Wage').first().click()
  const cell = page.getByRole('dialog', { name: 'Edit Wage' })
  await cell.getByRole('textbox').fill('11')
  await button(cell, ASK).click()
  await button(question(page), 'Cancel').click()
  await button(cell, ASK).click()
  expect(await ask(question(page), 'Cell')).toMatchObject({ changes: [{ path: 'wage', to: 11 }] })
  await expect(cell).toHaveCount(0)

  const dialog = page.getByRole('dialog')
  await chooseFromMenu(page, button(page, 'Actions for Bob'), 'Reward')
  await input(dialog, 'Amount').fill('101')
  expect(await ask(dialog, 'Row')).toMatchObject({ parameters: { amount: 101 } })

  const bar = page.getByRole('region', { name: 'Selection' })
  const selectAll = () => page.getByRole('columnheader').getByRole('checkbox').check()
  await selectAll()
  await button(bar, 'Edit').click()
  await input(dialog, 'Field').selectOption('Name')
  await input(dialog, 'Name').fill('Same')
  await button(dialog, 'Preview').click()
  expect(await ask(dialog, 'Both')).toMatchObject({ title: 'Edit', total: 2 })
  await selectAll()
  await chooseFromMenu(page, button(bar, 'Run'), 'Reward')
  await input(dialog, 'Amount').fill('1')
  await button(dialog, 'Continue').click()
  expect(await ask(dialog, 'A little')).toMatchObject({ title: 'Reward', total: 2 })
  await selectAll()
  await button(bar, 'Delete').click()
  expect(await ask(dialog, 'Gone')).toMatchObject({ summary: { deleted: 2 } })

  await button(page, 'Import').click()
  const file = { name: 'new.csv', mimeType: 'text/csv', buffer: Buffer.from('name,wage\nCy,1') }
  await page.getByLabel('Drop a file here').setInputFiles(file)
  await button(page, 'Check the rows').click()
  expect(await ask(dialog, 'From the list')).toMatchObject({ action: 'import', summary: { created: 1 } })
})

test('attaching, detaching, a delete and the trash wait', async ({ page, allowErrors }) => {
  // The open page reads its document again once that is deleted.
  allowErrors(404)
  await page.goto(`/collections/teams/doc/${owls}`)
  await button(page.getByRole('region', { name: 'Related', exact: true }), 'Players').click()
  await button(page, 'Detach Ann').click()
  expect(await ask(question(page), 'Left')).toMatchObject({ document: { label: 'Ann' } })
  await button(page, 'Attach').click()
  await pick(page, input(page, 'Player to attach'), 'Bob')
  await button(page, ASK).click()
  expect(await ask(question(page), 'Joined')).toMatchObject({ document: { label: 'Bob' } })

  await page.goto(pageOfAnn)
  await chooseFromMenu(page, button(page, 'More actions'), 'Delete')
  const { requestId } = await ask(page.getByRole('alertdialog'), 'Retired')
  await expect(notices(page)).toContainText(['You asked to delete this', 'You asked to change Team'])
  await api('POST', `/api/_/requests/${requestId}/approve`, {})
  await page.goto('/activity/trash')
  await button(page, 'Restore').click()
  expect(await ask(question(page), 'Came back')).toMatchObject({ document: { label: 'Ann' } })
})

test('a toast’s undo waits where its write did not, and so does an unforeseen write', async ({ page }) => {
  const cats = (await db.collection('teams').insertOne({ name: 'Cats' })).insertedId
  await page.goto(`/collections/teams/doc/${cats}`)
  await chooseFromMenu(page, button(page, 'More actions'), 'Delete')
  await button(page.getByRole('alertdialog'), 'Delete').click()
  await button(page, 'Undo').click()
  expect(await ask(question(page), 'By mistake')).toMatchObject({ document: { label: 'Cats' } })

  await page.goto(pageOfAnn)
  await page.route(/dryRun/, async (route) => {
    const json = { ...(await (await route.fetch()).json()), _needsApproval: undefined }
    await route.fulfill({ json })
  })
  await input(page, 'Wage').fill('11')
  await button(page, 'Save').click()
  await expect(notices(page)).toContainText('You asked to change Wage')
  await expect(input(page, 'Wage')).toHaveValue('10')
  await expect(page.getByText(/^Saved/)).toHaveCount(0)
})

test('a person without a rule sends nothing but the write', async ({ page }) => {
  await join(page, 'Max', 'manager')
  const sent: string[] = []
  page.on('request', (request) => sent.push(request.url()))
  await page.goto(pageOfAnn)
  await input(page, 'Wage').fill('11')
  await save(page, () => page.keyboard.press('Control+s'))
  await button(page, 'Undo').click()
  await expect(input(page, 'Wage')).toHaveValue('10')
  expect(sent.filter((url) => /dryRun|_\/requests/.test(url))).toEqual([])
})

test('a save whose reply is slow is not followed by a dry run of the version that it replaced', async ({
  page,
}) => {
  await page.clock.install()
  await page.goto(pageOfAnn)
  await input(page, 'Name').click()
  const dryRuns: string[] = []
  await page.route(`**/api/players/${ann}?display=*`, async (route) => {
    if (route.request().method() !== 'PATCH') return route.continue()
    const response = await route.fetch()
    page.on('request', (request) => request.url().includes('dryRun') && dryRuns.push(request.url()))
    await page.clock.runFor(2000)
    await page.clock.resume()
    await route.fulfill({ response })
  })
  await page.clock.pauseAt(Date.now() + 60_000)
  await input(page, 'Name').fill('Anna')
  await page.keyboard.press('Control+s')
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Anna')
  expect(dryRuns).toEqual([])
})
