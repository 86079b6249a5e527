import { expect, expectAccessible, testWithServer } from './support/fixtures.ts'

const test = testWithServer({ config: 'e2e/configs/slow.config.ts' })

test('an import warns that it cannot be undone, shows in the activity list, and stops from there', async ({
  page,
  context,
  server,
  signIn,
}) => {
  await signIn()
  await page.goto('/collections/entries')
  await page.getByRole('button', { name: 'Import' }).first().click()
  const buffer = Buffer.from(['text', ...Array.from({ length: 900 }, (_, row) => `Row ${row}`)].join('\n'))
  await page.getByLabel('Drop a file here').setInputFiles({ name: 'long.csv', mimeType: 'text/csv', buffer })
  const dialog = page.getByRole('dialog')
  await dialog.getByRole('button', { name: 'Check the rows' }).click()
  await expect(dialog).toContainText('You may not delete entries, so Undo will not remove the new ones.')
  await dialog.getByRole('button', { name: 'Import 900 rows' }).click()
  await expect.poll(() => server.db.collection('entries').countDocuments()).toBeGreaterThan(0)

  const activity = await context.newPage()
  await activity.goto('/activity')
  await expect(activity.getByRole('progressbar')).toBeVisible()
  await activity.getByRole('button', { name: 'Stop' }).click()
  await expect(dialog).toContainText('The import was stopped.')
  const written = await server.db.collection('entries').countDocuments()
  expect(written).toBeLessThan(900)
  await expect(activity.getByRole('listitem').filter({ hasText: 'long.csv' })).toContainText(
    `Stopped${written} created`,
  )
  await expectAccessible(activity)
})
