import { expect, expectAccessible, testWithServer } from './support/fixtures.ts'
import { columnOf, inUrl, tableUrl } from './support/table.ts'

const inSwedish = ['bay 2', 'bay 10', 'Émile Otter', 'Zest', 'Åsa O’Neill']
const test = testWithServer({
  seed: (db) => db.collection('people').insertMany(inSwedish.map((name) => ({ name, town: 'Málaga' }))),
})
test.use({ locale: 'sv-SE' })

test('sorts in the reader’s language, and finds words in the table and the palette', async ({
  page,
  signIn,
}) => {
  await signIn()
  await page.goto(tableUrl('people', { sort: 'name', limit: 3 }))
  await expect(columnOf(page, 0)).toHaveText(inSwedish.slice(0, 3))
  await page.getByRole('button', { name: 'Next page' }).click()
  await expect(columnOf(page, 0)).toHaveText(inSwedish.slice(3))

  await page.getByRole('searchbox').fill('malaga otter emile')
  await expect(columnOf(page, 0)).toHaveText(['Émile Otter'])
  await page.getByRole('searchbox').fill('"otter emile"')
  await expect(page.getByText('No people match')).toBeVisible()
  expect([inUrl(page, 'q'), inUrl(page, 'search')]).toEqual(['otter emile', null])

  await page.keyboard.press('ControlOrMeta+k')
  await page.getByRole('combobox', { name: 'Go to' }).fill("o'neill asa")
  await expect(page.getByRole('option').first()).toContainText('Åsa O’Neill')
  await expectAccessible(page)
  await page.keyboard.press('Enter')
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Åsa O’Neill')
})
