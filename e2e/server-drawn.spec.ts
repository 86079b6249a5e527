import { expect, testWithServer } from './support/fixtures.ts'
import { rowsOf, tableUrl } from './support/table.ts'

const hostile = '</script><script>throw new Error("ran")</script><script src="x" nonce="x" id="_R_">'
const test = testWithServer({
  config: 'e2e/configs/slow.config.ts',
  seed: (db) =>
    db.collection('notes').insertMany([
      { text: hostile, amount: 1 },
      { text: 'slow', amount: 1234.5, at: new Date('2026-03-31T22:30:00Z') },
    ]),
})
const asInTokyo = /1\.234,5.*1\. Apr\. 2026, 0?7:30/
const withoutScripts = (page) => page.route('**/_next/static/**/*.js', () => {})

test.use({ locale: 'de-DE', timezoneId: 'Asia/Tokyo' })
test.beforeEach(({ signIn }) => signIn())

test('rows show before any script has loaded, as they will afterwards, and take no input yet', async ({
  page,
}) => {
  const asked: string[] = []
  page.on('request', (request) => asked.push(new URL(request.url()).pathname))
  await page.goto('/collections/notes')
  await expect(page.getByRole('row').nth(1)).toContainText(asInTokyo)
  await expect(page.getByRole('row').nth(2)).toContainText(hostile)
  expect(asked.filter((path) => /^\/api\/(notes|_\/(manifest|preferences|filters))/.test(path))).toEqual([])

  await withoutScripts(page)
  await page.reload({ waitUntil: 'commit' })
  await expect(rowsOf(page).first()).toContainText(asInTokyo)
  await expect(rowsOf(page).last()).toContainText(hostile)
  await expect(rowsOf(page).first()).toBeVisible()
  await expect(page.locator('[inert] input[type=search]')).toHaveCount(1)
})

test('slow rows follow the page, and a refusal is shown in the API’s words', async ({
  page,
  allowErrors,
}) => {
  allowErrors(403)
  const reply = await page.goto(tableUrl('notes', { q: 'slow' }))
  await expect(page.getByRole('row').nth(1)).toContainText('slow')
  expect(await reply?.text()).not.toContain('<tr data-row')

  await page.setExtraHTTPHeaders({ 'x-fieldbook-peer': '203.0.113.9' })
  const refused = await page.goto(tableUrl('notes', { q: 'barred' }))
  expect(await refused?.text()).toContain('Not from 127.0.0.1.')
  await expect(page.getByText('Not from 127.0.0.1.')).toBeVisible()
})

test('a tab that views the console as a role does not show the admin’s rows meanwhile', async ({ page }) => {
  await page.addInitScript(() => sessionStorage.setItem('fieldbook.viewedRole', 'viewer'))
  await withoutScripts(page)
  await page.goto('/collections/notes', { waitUntil: 'commit' })
  await expect(rowsOf(page)).toHaveCount(2)
  await expect(rowsOf(page).first()).toBeHidden()
})

test('a page for an ended session holds no data, and no cache may keep one that does', async ({
  page,
  baseURL,
}) => {
  const accept = 'text/html'
  const signedIn = await page.request.get('/collections/notes', { headers: { accept } })
  expect(await signedIn.text()).toContain('1234.5')
  expect(signedIn.headers()['cache-control']).toContain('no-store')

  const [{ name }] = await page.context().cookies()
  const stale = await fetch(`${baseURL}/collections/notes`, { headers: { accept, cookie: `${name}=ended` } })
  expect([stale.status, stale.redirected]).toEqual([200, false])
  expect(await stale.text()).not.toMatch(/1234|amount/)
})
