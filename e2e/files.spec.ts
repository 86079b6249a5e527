import { readFile } from 'node:fs/promises'
import { finished } from 'node:stream/promises'
import type { Locator, Page } from '@playwright/test'
import { GridFSBucket, type Db } from 'mongodb'
import sharp from 'sharp'
import { VIEWED_ROLE_KEY } from '../lib/client/requests/viewed-role.ts'
import { expect, expectAccessible, testWithServer } from './support/fixtures.ts'
import { button, input, save } from './support/forms.ts'
import { columnOf, rowsOf, tableUrl } from './support/table.ts'

const test = testWithServer({ config: 'e2e/configs/files.config.ts' })
test.beforeEach(({ signIn }) => signIn())

const png = (background: string) =>
  sharp({ create: { width: 300, height: 200, channels: 3, background } })
    .png()
    .toBuffer()
const picture = async (colour: string) => ({
  name: `${colour}.png`,
  mimeType: 'image/png',
  buffer: await png(colour),
})
const field = (page: Page, name: string) => page.getByRole('group', { name, exact: true })
const link = (scope: Page | Locator, name: string) => scope.getByRole('link', { name, exact: true })
const keyOf = (colour: string) => expect.stringMatching(new RegExp(`-${colour}\\.png$`))
const stored = (db: Db, name: string) => db.collection('items').findOne({ name })
const expectLoaded = (image: Locator, width: number) => expect(image).toHaveJSProperty('naturalWidth', width)
const viewAs = (page: Page, role: string) =>
  page.addInitScript(([key, name]) => sessionStorage.setItem(key, name), [VIEWED_ROLE_KEY, role])

async function storePicture(db: Db, colour: string) {
  const stream = new GridFSBucket(db, { bucketName: 'media' }).openUploadStream(`${colour}.png`)
  await finished(stream.end(await png(colour)))
  return stream.filename
}

async function openItem(page: Page, db: Db, item: object) {
  await page.goto(`/collections/items/doc/${(await db.collection('items').insertOne(item)).insertedId}`)
}

/** Holds uploads back until the function that it gives is called. */
async function holdUploads(page: Page) {
  let release = () => {}
  const released = new Promise<void>((resolve) => (release = resolve))
  await page.route(/filename=/, (route) => released.then(() => route.continue()))
  return release
}

async function give(target: Locator, way: 'drop' | 'paste', colours: string[]) {
  const files = await Promise.all(colours.map(async (one) => ({ one, bytes: [...(await png(one))] })))
  await target.evaluate(
    (element, { way, files }) => {
      const data = new DataTransfer()
      for (const { one, bytes } of files) data.items.add(new File([new Uint8Array(bytes)], `${one}.png`))
      const init = { bubbles: true, cancelable: true, dataTransfer: data, clipboardData: data }
      element.dispatchEvent(way === 'drop' ? new DragEvent(way, init) : new ClipboardEvent(way, init))
    },
    { way, files },
  )
}

test('files are chosen, dropped, pasted, previewed and put in order on the New form', async ({
  page,
  server: { db },
}) => {
  await page.goto('/collections/items/new')
  await input(page, 'Name').fill('Lamp')
  await input(page, 'Choose a file for Photo').setInputFiles(await picture('red'))
  await expectLoaded(field(page, 'Photo').locator('img'), 256)
  await give(input(page, 'Add to Gallery'), 'drop', ['green', 'blue'])
  await input(page, 'Add to Gallery').focus()
  await give(input(page, 'Add to Gallery'), 'paste', ['pink'])
  const names = field(page, 'Gallery').getByTitle('Open')
  await expect(names).toHaveText(['green.png', 'blue.png', 'pink.png'])
  await button(page, 'Move item 3 up').press('Enter')
  await field(page, 'Gallery').getByTitle('Drag to reorder').first().dragTo(field(page, 'Gallery 3'))
  await expect(names).toHaveText(['pink.png', 'blue.png', 'green.png'])
  const manual = { name: 'Größen <b>.txt', mimeType: 'text/plain', buffer: Buffer.from('Switch it on.') }
  await input(page, 'Choose a file for Manual').setInputFiles(manual)
  await expect(field(page, 'Manual')).toContainText('13 bytes')
  await expectAccessible(page)

  await button(page, 'Create').click()
  await expect(page.getByRole('heading', { name: 'Lamp' })).toBeVisible()
  expect(await stored(db, 'Lamp')).toMatchObject({
    photo: keyOf('red'),
    gallery: ['pink', 'blue', 'green'].map(keyOf),
  })
  await page.reload()
  const download = page.waitForEvent('download')
  await link(page, `Download ${manual.name}`).click()
  expect(await readFile(await (await download).path(), 'utf8')).toBe('Switch it on.')
})

test('a form is not saved during an upload, which follows its item while that is moved and folded', async ({
  page,
  server: { db },
}) => {
  await openItem(page, db, { name: 'Chair', variants: [{ colour: 'oak' }, { colour: 'ash' }] })
  const release = await holdUploads(page)
  await page
    .getByLabel(/^Choose a file for Swatch/)
    .first()
    .setInputFiles(await picture('tan'))
  await expect(page.getByRole('progressbar', { name: 'Uploading tan.png' })).toBeVisible()
  await button(page, 'Save').click()
  await expect(page.getByText('“tan.png” is still being uploaded.')).toBeVisible()
  await expectAccessible(page)
  await button(page, 'Move item 1 down').click()
  await field(page, 'Variants').getByRole('button', { expanded: true }).last().click()
  await expect(page.getByRole('progressbar')).toBeHidden()
  release()
  await expect(field(page, 'Variants').getByRole('img', { name: 'tan.png' })).toBeVisible()
  await expect(page.getByText('is still being uploaded')).toBeHidden()
  await save(page)
  const { variants } = (await stored(db, 'Chair'))!
  expect(variants.map(({ colour, swatch }) => [colour, swatch])).toEqual([
    ['ash', undefined],
    ['oak', keyOf('tan')],
  ])
})

test('a cancelled, refused or lost upload leaves the old file, and says why', async ({
  page,
  server: { db },
  allowErrors,
}) => {
  allowErrors(404, 415, /ERR_CONNECTION_RESET/)
  await openItem(page, db, { name: 'Desk', photo: await storePicture(db, 'navy'), gallery: ['gone.png'] })
  await expect(field(page, 'Gallery')).toContainText('The file is missing')
  const photo = field(page, 'Photo')
  const replace = input(page, 'Replace Photo')
  await replace.setInputFiles({ name: 'big.png', mimeType: 'image/png', buffer: Buffer.alloc(200_000) })
  await expect(photo).toContainText('it has 200 KB, and the most is 100 KB')
  await replace.setInputFiles({ name: 'words.png', mimeType: 'image/png', buffer: Buffer.from('Hello') })
  await expect(photo.getByRole('alert')).toContainText('text/plain')
  await button(page, 'Save').click()
  await expect(page.getByText('“words.png” was not uploaded.')).toBeVisible()
  await button(photo, 'Dismiss').click()
  await give(replace, 'drop', ['red', 'blue'])
  await expect(photo).toContainText('Photo takes one file, and these are 2.')

  await holdUploads(page)
  await replace.setInputFiles(await picture('gold'))
  await button(photo, 'Cancel').click()
  await expect(link(photo, 'navy.png')).toBeVisible()
  await expect(button(page, 'Save')).toBeDisabled()

  await page.unrouteAll()
  await page.route(/filename=/, (route) => route.abort('connectionreset'), { times: 1 })
  await replace.setInputFiles(await picture('gold'))
  await expect(photo).toContainText('The connection was lost')
  await button(photo, 'Try again').click()
  await expect(link(photo, 'gold.png')).toBeVisible()
  await button(page, 'Review').click()
  await expect(page.getByRole('dialog')).toContainText('Before navy.pngAfter gold.png')
  await save(page, () => button(page.getByRole('dialog'), 'Save').click())
  await button(page, 'Remove Photo').click()
  await save(page)
  expect(await stored(db, 'Desk')).not.toHaveProperty('photo')
  await page.goto(`${page.url()}?view=history`)
  await expect(page.getByText('Removed gold.png', { exact: true })).toBeVisible()
})

test('a table starts with thumbnails, which a cell and a bulk edit replace', async ({
  page,
  server: { db },
}) => {
  await db
    .collection('items')
    .insertMany([{ name: 'Sofa 1', photo: await storePicture(db, 'teal') }, { name: 'Sofa 2' }])
  const opened = await page.goto(tableUrl('items', { q: 'Sofa', sort: 'name' }))
  expect(await opened?.text()).toMatch(/<img src="[^"]+teal\.png&amp;width=64"[^>]+loading="lazy"/)
  await expect(page.getByRole('img', { name: 'teal.png' })).toHaveJSProperty('naturalWidth', 64)
  await expectAccessible(page)

  await columnOf(page, 0).last().hover()
  await button(page, 'Edit Photo').click()
  await input(page, 'Choose a file for Photo').setInputFiles(await picture('lime'))
  await expect(link(page, 'lime.png')).toBeVisible()
  await button(page, 'Save').click()
  await expectLoaded(rowsOf(page).last().getByRole('img', { name: 'lime.png' }), 64)

  for (const name of ['Sofa 1', 'Sofa 2']) await page.getByLabel(`Select ${name}`).click()
  await button(page, 'Edit').click()
  const dialog = page.getByRole('dialog')
  await input(dialog, 'Field').selectOption('Photo')
  await input(dialog, 'Choose a file for Photo').setInputFiles(await picture('plum'))
  await expect(link(dialog, 'plum.png')).toBeVisible()
  await dialog.getByRole('button', { name: /^Preview/ }).click()
  await dialog.getByRole('button', { name: /2 items/ }).click()
  await expect
    .poll(() => db.collection('items').distinct('photo', { name: /^Sofa/ }))
    .toEqual([keyOf('plum')])
})

test('a picker and a column through a reference show the picture, to a role that may read it', async ({
  page,
  server: { db },
}) => {
  await openItem(page, db, { name: 'Vase', photo: await storePicture(db, 'aqua') })
  await db.collection('shelves').insertOne({ name: 'Top', item: (await stored(db, 'Vase'))?._id })
  await page.goto(tableUrl('shelves', { select: { name: 1, 'item.photo': 1 } }))
  await expectLoaded(page.getByRole('img', { name: 'aqua.png' }), 64)
  const option = page.getByRole('option', { name: /^Vase/ })
  await page.goto('/collections/shelves/new')
  await input(page, 'Item').fill('Vase')
  await expectLoaded(option.locator('img'), 128)

  await viewAs(page, 'clerk')
  await page.reload()
  await input(page, 'Item').fill('Vase')
  await expect(option).toBeVisible()
  await expect(option.locator('img')).toHaveCount(0)
})

test('a viewer can only open files, and an image on a host that is not named is a link', async ({
  page,
  server: { db },
}) => {
  const asked: string[] = []
  page.on('request', (request) => asked.push(request.url()))
  await viewAs(page, 'viewer')
  await openItem(page, db, {
    name: 'Rug',
    photo: 'https://elsewhere.test/rug.png',
    gallery: [await storePicture(db, 'peru')],
  })
  await expect(link(page, 'rug.png')).toHaveAttribute('href', 'https://elsewhere.test/rug.png')
  await expect(field(page, 'Photo')).toContainText('At elsewhere.test')
  await expectLoaded(field(page, 'Gallery').locator('img'), 128)
  await expect(page.locator('input[type=file]')).toHaveCount(0)
  await expectAccessible(page)
  const form = await page.request.get(page.url())

  const table = await page.goto(tableUrl('items', { q: 'Rug' }))
  await expect(link(page, 'rug.png')).toHaveAttribute('href', 'https://elsewhere.test/rug.png')
  expect(asked.filter((url) => /^https:|rug\.png&width/.test(url))).toEqual([])
  for (const headers of [form.headers(), table?.headers()]) {
    expect(headers?.['content-security-policy']).toContain(
      "img-src 'self' data: blob: https://pictures.test;",
    )
    expect(headers?.['referrer-policy']).toBe('same-origin')
  }
})
