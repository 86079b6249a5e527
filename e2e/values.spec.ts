import { Decimal128 } from 'mongodb'
import { expect, expectAccessible, testWithServer } from './support/fixtures.ts'
import { button, input, pick, save } from './support/forms.ts'

const test = testWithServer({ config: 'e2e/configs/values.config.ts' }).extend<{ stored: any }>({
  /** Opens the only quote, and gives a way to read it back. */
  stored: async ({ page, server: { db }, signIn }, provide) => {
    const [quotes, parts] = [db.collection('quotes'), db.collection('parts')]
    await Promise.all([quotes.deleteMany(), parts.deleteMany()])
    const { insertedIds } = await parts.insertMany(['Bolt', 'Nut', 'Washer'].map((name) => ({ name })))
    const { insertedId } = await quotes.insertOne({
      name: 'Shed',
      taxRate: 0.075,
      weight: Decimal128.fromString('1.2500'),
      deposit: { amount: 2500, scaler: 2, currency: 'eur' },
      lines: [1990, 5].map((cents, index) => ({ part: insertedIds[index], count: 2, cents })),
      stops: ['Depot', 'Yard', 'Ferry', 'Site'].map((title) => ({ days: 1, title })),
      billTo: { addressLines: '1 Quay', postalCode: 'YO21', countryCode: 'gb' },
    })
    await signIn()
    await page.goto(`/collections/quotes/doc/${insertedId}`)
    await provide(() => quotes.findOne())
  },
})

const line = (page, number) => page.getByRole('group', { name: `Lines ${number}` })

test('numbers are typed as they are shown, and stored as they were', async ({
  page,
  stored,
  allowErrors,
}) => {
  allowErrors(400)
  const price = input(line(page, 1), 'Price')
  await expect(input(page, 'Tax rate')).toHaveValue('7.5')
  await expect(input(page, 'Weight')).toHaveValue('1.2500')
  await expect(input(page, 'Weight')).toHaveAccessibleDescription('kg')
  await expect(price).toHaveValue('19.90')
  await expect(line(page, 1)).toContainText('€39.80')

  await price.fill('19.905')
  await price.blur()
  await expect(line(page, 1).getByRole('alert')).toHaveText('Price must be in steps of €0.01')
  await price.fill('1000.01')
  await button(page, 'Save').click()
  await expect(line(page, 1).getByRole('alert')).toHaveText('Price must be at most €1,000.00')
  await expectAccessible(page)
  await price.fill('€1.10')
  await input(page, 'Tax rate').fill('7%')
  await button(page, 'Review').click()
  await expect(page.getByRole('dialog')).toContainText(/7\.5%.*7%/)
  expect(await save(page, () => button(page.getByRole('dialog'), 'Save').click())).toHaveLength(2)
  expect(await stored()).toMatchObject({ taxRate: 0.07, lines: [{ cents: 110 }, { cents: 5 }] })
})

test('lines are a table that stacks on a phone, and larger items go by their names', async ({
  page,
  stored,
}) => {
  const topOf = async (label) => (await input(line(page, 1), label).boundingBox())?.y
  expect(await topOf('Price')).toBe(await topOf('Part'))
  await input(line(page, 1), 'Count').press('ArrowDown')
  await page.keyboard.type('9')
  await button(page, 'Add to Lines').click()
  await expect(input(line(page, 3), 'Part')).toBeFocused()
  await pick(page, input(line(page, 3), 'Part'), 'Washer')

  await page.setViewportSize({ width: 375, height: 700 })
  await expect.poll(async () => (await topOf('Price')) === (await topOf('Part'))).toBe(false)
  await button(input(page, 'Lines'), 'Move item 3 up').click()
  await button(input(page, 'Lines'), 'Remove item 1').click()
  await expect(input(line(page, 1), 'Part')).toHaveValue('Washer')
  await button(page, '3 Ferry').click()
  await input(page, 'Days').fill('2')
  await expect(input(page, 'Country code')).toHaveValue('United Kingdom')
  await pick(page, input(page, 'Country code'), 'Norway')
  await expectAccessible(page)
  await save(page)
  expect(await stored()).toMatchObject({
    lines: [{}, { count: 9, cents: 5 }],
    stops: [{}, {}, { days: 2 }, {}],
    billTo: { countryCode: 'no' },
  })
})

test('a filter reads and takes amounts as they are shown', async ({ page, stored }) => {
  const where = { taxRate: { $gt: (await stored()).taxRate / 2 }, 'deposit.amount': { $gte: 2000 } }
  await page.goto(`/collections/quotes?where=${encodeURIComponent(JSON.stringify(where))}`)
  await expect(page.getByRole('row', { name: /Shed/ })).toContainText(/7\.5%.*1\.25 kg/)
  await expect(page.getByRole('list', { name: 'Active filters' })).toContainText(/3\.75%.*€20\.00/)
  await page.getByRole('button', { name: /€20\.00/ }).click()
  await input(page, 'Deposit › Amount value').fill('25.01')
  await expect(page).toHaveURL(/2501/)
  await expect(page.getByRole('row', { name: /Shed/ })).toBeHidden()
})
