import { Binary, Decimal128, Double, Long, ObjectId, UUID } from 'mongodb'
import { expect, expectAccessible, testWithServer } from './support/fixtures.ts'
import { button, chooseOption, input, pick, save } from './support/forms.ts'

const test = testWithServer({ config: 'e2e/configs/shapes.config.ts' }).extend<{ open: any }>({
  /** Stores a document as it is given, opens its form, and gives a way to read it back with its BSON types. */
  open: async ({ page, server, signIn }, provide) => {
    await signIn()
    await provide(async (document, name = 'samples') => {
      const collection = server.db.collection(name)
      const { insertedId } = await collection.insertOne(document)
      await page.goto(`/collections/${name}/doc/${insertedId}`)
      return () => collection.findOne<any>({ _id: insertedId }, { promoteValues: false })
    })
  },
})

test('an edit leaves every other value as it was, and an edited one keeps its type', async ({
  page,
  open,
  server,
}) => {
  const { insertedId: twin } = await server.db.collection('samples').insertOne({ name: 'The other one' })
  const document = {
    _id: new ObjectId(),
    name: 'a',
    big: Long.fromString('9007199254740993'),
    qty: Decimal128.fromString('-4.10'),
    count: new Double(2),
    twin,
    hidden: ['kept'],
    stray: 'kept',
    category: { title: 'Tents', stray: 'kept', children: [] },
    password: 'hashed(old)',
  }
  const stored = await open(document)
  await expect(input(page, 'Big')).toHaveValue('9007199254740993')
  await expect(input(page, 'Twin')).toHaveValue('The other one')
  await expect(button(page, 'Save')).toBeDisabled()
  expect(await page.content()).not.toContain('hashed(')

  await input(page, 'Password').focus()
  await input(page, 'Name').fill('b')
  await input(page, 'Title').fill('Tarps')
  expect(await save(page)).toEqual([
    { op: 'replace', path: '/name', value: 'b' },
    { op: 'replace', path: '/category/title', value: 'Tarps' },
  ])
  expect(await stored()).toMatchObject({
    ...document,
    name: 'b',
    category: { ...document.category, title: 'Tarps' },
  })

  await input(page, 'Qty').fill('-5.20')
  await input(page, 'Count').fill('3')
  await input(page, 'Password').fill('new')
  await input(page, 'Remark').fill('kept in the tab')
  const kept = () => page.evaluate(() => JSON.stringify(sessionStorage))
  await expect.poll(kept).toContain('kept in the tab')
  expect(await kept()).not.toContain('password')
  await button(page, 'Remove stray').last().click()
  await save(page)
  await expect(input(page, 'Password')).toHaveValue('')
  const after = await stored()
  expect(after.qty).toStrictEqual(Decimal128.fromString('-5.20'))
  expect(after.count).toStrictEqual(new Double(3))
  expect(after.twin).toStrictEqual(twin)
  expect([after.password, after.stray, after.category.stray]).toEqual(['hashed(new)', undefined, 'kept'])
})

test('missing, null and empty text keep their state, and each can be set', async ({ page, open }) => {
  const stored = await open({ name: null, remark: '', count: 4 })
  await expect(input(page, 'Name')).toHaveAttribute('placeholder', 'null')
  await expect(input(page, 'Remark')).toHaveAttribute('placeholder', 'Empty text')
  for (const label of ['Name', 'Remark', 'Title']) {
    await input(page, label).fill('x')
    await input(page, label).fill('')
  }
  await input(page, 'Count').fill('')
  expect(await save(page)).toEqual([{ op: 'remove', path: '/count' }])
  expect(await stored()).toMatchObject({ name: null, remark: '' })
  expect(await stored()).not.toHaveProperty('count')

  await chooseOption(page, 'Name', 'Set to empty text')
  await chooseOption(page, 'Remark', 'Leave unset')
  await chooseOption(page, 'Count', 'Set to null')
  await save(page)
  expect(await stored()).toMatchObject({ name: '', count: null })
  expect(await stored()).not.toHaveProperty('remark')
})

test('keys with dots, maps and free-form values are edited one by one', async ({ page, open }) => {
  const stored = await open({ extra: { 'x.y': 'one', x: { y: 'two' } }, scores: { ada: 1 } })
  await input(page, 'x.y').last().fill('uno')
  for (const [label, key, value] of [
    ['Extra', '.x', 'dot'],
    ['Scores', 'bo', '7'],
  ]) {
    await input(page, `New key in ${label}`).fill(key)
    await page.keyboard.press('Enter')
    await input(page, key).last().fill(value)
  }
  await expectAccessible(page)
  await save(page)
  const { extra, scores } = JSON.parse(JSON.stringify(await stored()))
  expect(extra).toEqual({ 'x.y': 'uno', x: { y: 'two' }, '.x': 'dot' })
  expect(scores).toEqual({ ada: 1, bo: 7 })
})

test('lists nest and reorder, and what is hidden stays with its item', async ({ page, open }) => {
  const stored = await open({
    keys: ['front', 'back', 'shed'].map((door) => ({ door, code: `${door} code` })),
  })
  await button(page, 'Add to Foos').click()
  await button(page, 'Add to Bars').click()
  await expect(input(page, 'N')).toBeFocused()
  await button(input(page, 'Bars'), 'Remove item 1').click()

  const keys = input(page, 'Keys')
  await button(keys, 'Move item 3 up').press('Enter')
  await page.keyboard.press('Enter')
  await input(keys, 'Door').first().fill('barn')
  await button(keys, 'Remove item 2').click()
  await button(page, 'Add to Keys').click()
  await page.keyboard.type('gate')
  await keys.getByTitle('Drag to reorder').last().dragTo(keys.getByRole('listitem').nth(1))

  await button(page, 'Add to Children').click()
  await page.keyboard.type('Pegs')
  await save(page)
  const after = await stored()
  expect(after.foos).toEqual([{ bars: [] }])
  expect(after.keys).toEqual([
    { door: 'barn', code: 'shed code' },
    { door: 'gate' },
    { door: 'back', code: 'back code' },
  ])
  expect(after.category.children).toMatchObject([{ title: 'Pegs' }])
})

test('each branch shows its own fields, and nothing of a former one is sent', async ({ page, open, api }) => {
  const stored = await open({
    events: [
      { kind: 'Click', place: 'home', element: 'logo' },
      { kind: 'Purchase', product: 'tent' },
    ],
  })
  const [first, second] = [input(page, 'Events 1').last(), input(page, 'Events 2').last()]
  await expect(input(first, 'Element')).toHaveValue('logo')
  await expect(input(second, 'Product')).toHaveValue('tent')
  await expect(input(second, 'Element')).toBeHidden()
  await input(first, 'Kind').selectOption('Purchase')
  await input(first, 'Product').fill('stove')
  expect(JSON.stringify(await save(page))).not.toContain('logo')
  expect((await stored()).events[0]).toEqual({ kind: 'Purchase', place: 'home', product: 'stove' })

  const { _id } = (await api('POST', '/api/visits', { size: { width: 3 } })).body._item
  await page.goto(`/collections/visits/doc/${_id}`)
  await input(page, 'Type of Size').selectOption('Number')
  await page.getByRole('textbox', { name: 'Size' }).fill('42')
  expect(await save(page)).toEqual([{ op: 'replace', path: '/size', value: 42 }])
})

test('a document that no longer fits opens, says what is wrong and is repaired', async ({
  page,
  open,
  server,
}) => {
  await server.db.collection('samples').insertOne({ name: 'Needle' })
  const stored = await open({ count: 'twelve', twin: new ObjectId() })
  await expect(page.getByText('What is stored does not fit its type')).toBeVisible()
  await expect(input(page, 'Count')).toHaveText('“twelve”')
  await expect(input(page, 'Twin')).toHaveValue(/^Not found/)
  await button(page, 'Replace').click()
  await page.keyboard.type('12')
  await pick(page, input(page, 'Twin'), 'needl', 'Needle')
  await save(page)
  await expect(page.getByText('What is stored does not fit its type')).toBeHidden()
  const { count, twin } = await stored()
  expect(count.valueOf()).toBe(12)
  expect(await server.db.collection('samples').findOne({ _id: twin })).toMatchObject({ name: 'Needle' })
})

test('the JSON view edits the same draft, and an unchanged or broken text saves nothing', async ({
  page,
  open,
}) => {
  const stored = await open({ name: 'a', extra: { big: Long.fromString('9007199254740993') } })
  await page.getByRole('tab', { name: 'JSON' }).click()
  const editor = input(page, 'Document as JSON')
  await expect(editor).toContainText('9007199254740993')
  const text = (await editor.innerText()).replaceAll('\n', '')
  await editor.fill(text)
  await expect(button(page, 'Save')).toBeDisabled()

  await editor.fill(text.replace('"a"', '"b", "extra": 9007199254740993, "remark": "c"'))
  await expect(page.getByText('would lose digits')).toBeVisible()
  await editor.fill(text.replace('"a"', '"b'))
  await page.getByRole('tab', { name: 'Form' }).click()
  await expect(page.getByText('This is not JSON yet')).toBeVisible()
  await editor.fill(text.replace('"a"', '"b"'))
  await expectAccessible(page)
  await page.getByRole('tab', { name: 'Form' }).click()
  await expect(input(page, 'Name')).toHaveValue('b')
  expect(await save(page)).toEqual([{ op: 'replace', path: '/name', value: 'b' }])
  expect((await stored()).extra.big).toStrictEqual(Long.fromString('9007199254740993'))
})

test('a rule that is code shows as its field is left', async ({ page, open, allowErrors }) => {
  allowErrors(400)
  await open({ count: 1 })
  await input(page, 'Count').fill('13')
  await page.keyboard.press('Tab')
  await expect(input(page, 'Count')).toHaveAccessibleDescription('Thirteen is unlucky')
  await input(page, 'Count').fill('14')
  await expect(input(page, 'Count')).toHaveAccessibleDescription('')
})

test('a refused save goes to the fault among 200 fields and 1,000 items', async ({
  page,
  open,
  allowErrors,
}) => {
  allowErrors(400)
  const stored = await open({ rows: Array.from({ length: 1000 }, (_, size) => ({ size })) }, 'surveys')
  await input(page, 'Items shown').selectOption('976–1,000')
  const size = input(page.getByRole('group', { name: 'Rows 990' }), 'Size')
  await size.fill('-1')
  await input(page, 'Items shown').selectOption('1–25')
  await input(page, 'Field1').fill('typed')
  await button(page, 'Save').click()
  await expect(size).toBeFocused()
  await expect(size).toBeInViewport()
  await size.fill('5')
  expect(await save(page)).toHaveLength(2)
  expect((await stored()).rows[989].size.valueOf()).toBe(5)
})

test('ids of any type open, edit and delete their own document', async ({
  page,
  server,
  signIn,
  api,
  allowErrors,
}) => {
  // The save makes the page read its document again, and that read can cross the delete.
  allowErrors(/status of 404.*\/api\/oddities\//)
  const oddities = server.db.collection<any>('oddities')
  const ids = [new UUID(), new Binary(Buffer.from([255, 254])), 1, '1']
  await oddities.insertMany(ids.map((_id, index) => ({ _id, name: `row ${index}` })))
  await signIn()
  const { _display } = (await api('GET', '/api/oddities?display=true&sort=name')).body
  for (const [index, _id] of ids.entries()) {
    await page.goto(`/collections/oddities/doc/${encodeURIComponent(_display[index].key)}`)
    await expect(input(page, 'Name')).toHaveValue(`row ${index}`)
    await input(page, 'Name').fill('edited')
    await save(page)
    expect(await oddities.find({ name: 'edited' }).toArray()).toEqual([{ _id, name: 'edited' }])
    await button(page, 'More actions').click()
    await page.getByRole('menuitem', { name: 'Delete' }).click()
    await button(page, 'Delete').click()
    await expect(page).toHaveURL('/collections/oddities')
    expect(await oddities.countDocuments()).toBe(ids.length - index - 1)
  }
})

test.describe('at UTC+3', () => {
  test.use({ timezoneId: 'Africa/Nairobi' })

  test('a time is entered and shown in that zone, and keeps its milliseconds', async ({ page, open }) => {
    const stored = await open({})
    await input(page, 'When').fill('2024-07-31T04:30')
    await save(page)
    expect((await stored()).when).toEqual(new Date('2024-07-31T01:30:00Z'))
    await page.reload()
    await expect(input(page, 'When')).toHaveValue('2024-07-31T04:30')
    await expect(page.getByText('GMT+3')).toBeVisible()
    await expect(button(page, 'Save')).toBeDisabled()

    const precise = await open({ when: new Date('2024-07-15T10:20:30.456Z') })
    await input(page, 'When').fill('2024-07-07T13:20:30')
    await save(page, () => page.keyboard.press('Control+s'))
    expect((await precise()).when).toEqual(new Date('2024-07-07T10:20:30.456Z'))

    await page.keyboard.press('Backspace')
    await page.keyboard.press('Control+s')
    await expect(page.getByText('When must be a complete date and time')).toBeVisible()
    await page.keyboard.type('03')
    await save(page, () => page.keyboard.press('Control+s'))
    // Whether the day or the month comes first is up to the system's language.
    expect((await precise()).when.toISOString()).toMatch(/^2024-(07-03|03-07)T10:20:30\.456Z$/)
  })
})

for (const timezoneId of ['America/Phoenix', 'Pacific/Tongatapu']) {
  test.describe(`in ${timezoneId}`, () => {
    test.use({ timezoneId })

    test('a calendar date is the same day', async ({ page, signIn, api }) => {
      await signIn()
      const { _id } = (await api('POST', '/api/visits', { day: '2024-07-31' })).body._item
      await page.goto(`/collections/visits/doc/${_id}`)
      await expect(input(page, 'Day')).toHaveValue('2024-07-31')
      await input(page, 'Day').fill('2024-08-01')
      await button(page, 'Review').click()
      await expect(page.getByRole('dialog')).toContainText(/31 Jul 2024.*1 Aug 2024/)
      const patch = await save(page, () => button(page.getByRole('dialog'), 'Save').click())
      expect(patch).toEqual([{ op: 'replace', path: '/day', value: '2024-08-01' }])
    })
  })
}

test('defaults show in a new document, and as defaults in an old one that lacks them', async ({
  page,
  open,
  server,
}) => {
  const stored = await open({ name: 'Old' }, 'subscribers')
  await expect(input(page, 'Wanted')).toBeChecked()
  await expect(input(page, 'Wanted')).toHaveAccessibleDescription('Not set, so this default applies.')
  // Mongoose makes no subdocument for the sake of its defaults.
  await expect(input(page, 'Renews')).not.toBeChecked()
  await expect(button(page, 'Save')).toBeDisabled()
  await input(page, 'Wanted').click()
  await button(page, 'Add to Tags').click()
  await page.keyboard.type('loyal')
  await save(page)
  const { _id, ...values } = await stored()
  expect(values).toEqual({ name: 'Old', mail: { wanted: false, language: 'en' }, tags: ['new', 'loyal'] })

  await page.goto('/collections/subscribers/new')
  await expect(input(page, 'Wanted')).toBeChecked()
  await input(page, 'Name').fill('New')
  await button(page, 'Create').click()
  await expect
    .poll(() => server.db.collection('subscribers').findOne({ name: 'New' }))
    .toMatchObject({ isAdmin: false, seats: 12, tags: ['new'], mail: { wanted: true } })
})
