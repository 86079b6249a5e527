import { stockLibrary } from '../test/docs/library.ts'
import { expect, expectAccessible, testWithServer } from './support/fixtures.ts'

const test = testWithServer({ config: 'test/docs/library.config.ts' })

test.beforeEach(({ signIn }) => signIn())

test('the docs can be searched, and lead from a field to its type and back', async ({ page }) => {
  const searchBox = page.getByRole('searchbox', { name: 'Search the docs' })
  await page.goto('/docs?q=nonesuch')
  await expect(page.getByText('Nothing matches')).toBeVisible()
  await page.getByRole('link', { name: 'Docs', exact: true }).click()
  await expect(searchBox).toHaveValue('')

  const map = page.getByRole('group', { name: 'References between collections' })
  await expect(
    map.getByRole('link', { name: 'Loans; book refers to Books; reader refers to Readers' }),
  ).toBeVisible()
  await expect(page.getByRole('link', { name: 'Money money' })).toBeVisible()
  await expectAccessible(page)

  await searchBox.pressSequentially('books scaler')
  await expect(page).toHaveURL('/docs?q=books+scaler')
  await page.getByRole('list', { name: 'Results' }).getByRole('link').first().click()
  // The field is inside a type that starts folded.
  const field = page.locator('[id="fields.price.scaler"]')
  await expect(field).toBeInViewport()

  await field.getByRole('link', { name: 'integer' }).click()
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Whole number')
  await page.locator('#usage').getByRole('link', { name: 'money' }).click()
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Money')
  await page.locator('#usage').getByRole('link', { name: 'Books' }).click()
  await expect(page).toHaveURL('/docs/collections/books')
})

test('a type’s page checks a value as it is typed', async ({ page }) => {
  await page.goto('/docs/types/money')
  const box = page.getByLabel('Value, as JSON')
  const verdict = page.locator('#try').getByRole('status')
  await expect(verdict).toHaveText('This value is valid.')

  await box.fill('{"amount": 19.95, "currency": "EUR"')
  await expect(verdict).toContainText('not JSON yet')
  await box.pressSequentially('}')
  await expect(verdict.getByRole('listitem')).toHaveText([
    'scaler is required.',
    'amount must be a whole number.',
    'currency must be written "eur".',
  ])
  await expectAccessible(page)
})

test('markup in documentation is shown as text', async ({ page }) => {
  await page.goto('/docs/types/library.binding')
  await expect(page.getByRole('article')).toContainText('Is <script>alert(1)</script> shown? Click here')
  await expect(page.getByRole('link', { name: 'Click here' })).toHaveCount(0)
  await expect(page.getByRole('row', { name: 'vellum' })).toContainText('deprecated')
  await page.getByLabel('Value', { exact: true }).fill('paper')
  await expect(page.locator('#try')).toContainText('The value must be "cloth" or "vellum".')
  await expectAccessible(page)
})

test('a collection’s page has its rules and commands, and fits a phone', async ({ page, api, baseURL }) => {
  const { loans } = await stockLibrary(
    async (name, body) => (await api('POST', `/api/${name}`, body)).body._item,
  )
  await page.goto('/docs/collections/loans')
  await expect(page.locator('#fields')).toContainText('When kind is "Postal"')
  await expect(page.locator('[id="fields.pin"]')).toContainText('Can be set, and is never read.')
  await expect(page.locator('#indexes')).toContainText('A document is deleted 30 days after the time in due.')
  await expect(page.getByRole('row', { name: /^admin/ })).toContainText('Renew')

  const command = page
    .getByRole('list', { name: 'Routes' })
    .getByRole('listitem')
    .filter({ hasText: 'Operation: Renew' })
  const url = `${baseURL}/api/loans/${loans._id}/operations/renew`
  await expect(command).toContainText(`curl -X POST '${url}?dryRun=true'`)
  await page.getByRole('switch', { name: 'Dry run' }).uncheck()
  await expect(command).toContainText(`curl -X POST '${url}'`)
  await expectAccessible(page)

  await page.setViewportSize({ width: 390, height: 800 })
  expect(await page.getByRole('main').evaluate((main) => main.scrollWidth - main.clientWidth)).toBe(0)
})

test('a collection’s page says how the console presents it, and a document has its links', async ({
  page,
  api,
}) => {
  await page.goto('/docs/collections/loans')
  await expect(page.locator('[id="fields.fine"]')).toContainText('a stored 1250 reads £1,250.00')
  await expect(page.locator('[id="fields.handledBy"]')).toContainText('set by operations and hooks')
  await expect(page.locator('#operations')).toContainText(/Renew.*destructive.*Applies only where Due/)
  await expect(page.locator('#console')).toContainText(/Desk ›.*Due, descending.*Find the label/)
  await expect(page.getByRole('row', { name: /Overdue Side column Fine Number is L-0001/ })).toBeVisible()
  await expectAccessible(page)

  const { body } = await api('POST', '/api/loans', {
    number: 'L-0002',
    book: crypto.randomUUID(),
    reader: '0'.repeat(24),
    due: '2090-01-31T09:00:00Z',
  })
  await page.goto(`/collections/loans/doc/${body._item._id}`)
  await expect(page.getByRole('link', { name: 'Find the label' })).toHaveAttribute(
    'href',
    'https://labels.example.com/L-0002',
  )
  await expectAccessible(page)
})
