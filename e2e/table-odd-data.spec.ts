import { expect, testWithServer } from './support/fixtures.ts'
import { button, chooseFromMenu, columnOf, pickField, rowsOf, tableUrl } from './support/table.ts'

const test = testWithServer({
  flags: ['--allow-writes'],
  async seed(db) {
    await db.createCollection('drafts')
    await db.collection('words').insertMany([
      { _id: 1, word: '+LR', note: null },
      { _id: 2, word: 'a.c', note: '' },
      { _id: 3, word: 'abc' },
      { _id: 4, word: '<script>alert(1)</script>', note: 'kept' },
    ])
    await db.collection('fieldbook_filters').insertOne({
      collectionName: 'words',
      name: 'Red words',
      owner: { id: 'someone', name: 'Someone' },
      sharedWith: ['everyone'],
      definition: JSON.stringify({ where: { colour: 'red', word: { $ne: 'abc' } } }),
    })
  },
})

test('tells null, empty and missing apart, and searches literally', async ({ page, signIn }) => {
  await signIn()
  await page.goto(tableUrl('words', { select: { word: 1, note: 1 } }))
  await expect(columnOf(page, 1)).toHaveText(['null', 'empty', '–', 'kept'])
  for (const [text, found] of [
    ['+lr', ['+LR']],
    ['a.c', ['a.c']],
    ['<SCRIPT>', ['<script>alert(1)</script>']],
  ]) {
    await page.getByRole('searchbox').fill(text)
    await expect(columnOf(page, 0)).toHaveText(found)
  }
  await button(page, 'Clear search').click()

  await button(page, 'Filter').click()
  const note = await pickField(page, 'Note')
  for (const [operator, found] of [
    ['is empty', ['+LR', 'a.c', 'abc']],
    ['is null', ['+LR']],
    ['is empty text', ['a.c']],
    ['is not set', ['abc']],
  ]) {
    await note.getByLabel('Operator').selectOption(operator)
    await expect(columnOf(page, 0)).toHaveText(found)
  }
  await button(page, 'Clear').click()
  await button(page, 'Add condition').click()
  await (await pickField(page, 'Word')).getByLabel('Operator').selectOption('is any of')
  await page.getByLabel('Word value 1').fill('abc')
  await page.getByLabel('Word value 2').fill('+LR')
  await expect(columnOf(page, 0)).toHaveText(['+LR', 'abc'])
})

test('a saved filter whose field has gone says so, shows nothing, and can be mended', async ({
  page,
  signIn,
  allowErrors,
}) => {
  allowErrors(400)
  await signIn()
  await page.goto('/collections/words')
  await chooseFromMenu(page, button(page, 'Saved filters'), 'Red words')
  await expect(page.getByText('This filter cannot run')).toBeVisible()
  await expect(page.getByText(/"colour"/)).toBeVisible()
  await expect(rowsOf(page)).toHaveCount(0)

  await button(page, 'Edit conditions').click()
  await button(page, 'Remove condition').first().click()
  await expect(rowsOf(page)).toHaveCount(3)
  await button(page, 'Save filter…').click()
  await button(page, 'Update filter').click()
  await expect(button(page, 'Red words')).toBeVisible()
  await expect(rowsOf(page)).toHaveCount(3)
})

test('an empty collection offers to create or import', async ({ page, signIn }) => {
  await signIn()
  await page.goto('/collections/drafts')
  await expect(page.getByText('No drafts yet')).toBeVisible()
  await button(page, 'Import a file').click()
  await expect(page.getByRole('dialog', { name: /Import/ })).toBeVisible()
})
