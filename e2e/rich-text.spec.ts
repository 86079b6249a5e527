import type { Page } from '@playwright/test'
import { expect, expectAccessible, testWithServer } from './support/fixtures.ts'
import { button, save } from './support/forms.ts'
import { columnOf, rowsOf } from './support/table.ts'

const test = testWithServer({ config: 'e2e/configs/rich-text.config.ts' }).extend<{ open: any }>({
  /** Makes this the only article, opens it, and gives a way to read it back. */
  open: async ({ server, signIn, page }, provide) => {
    await signIn()
    const articles = server.db.collection('articles')
    await articles.deleteMany()
    await provide(async (article, url?: string) => {
      const { insertedId } = await articles.insertOne({ title: 'Tents', ...article })
      await page.goto(url ?? `/collections/articles/doc/${insertedId}`)
      return () => articles.findOne()
    })
  },
})

const box = (page: Page, name: string) => page.getByRole('textbox', { name, exact: true })
const tool = (page: Page, field: string, name: string) =>
  button(page.getByRole('toolbar', { name: `Formatting of ${field}` }), name)
const unsaved = (page: Page) => page.getByText('Unsaved', { exact: true })

async function typeAtEnd(page: Page, field: string, text: string) {
  await box(page, field).press('Control+End')
  await page.keyboard.type(text)
}

test('looking changes nothing, an undone edit gives the stored bytes, and line ends stay', async ({
  page,
  open,
}) => {
  const body = '<H2>Tents</H2>\r\n<p><b>Dry</b>   caf&eacute;</p>\r\n<ul><li>Light</ul>'
  const guide = 'Pitching\r\n========\r\n\r\n+ __Peg__ it\r\n  down\r\n'
  const read = await open({ body, guide, parts: [{ text: 'Poles' }] })
  await expect(page.locator('.tiptap').first()).toBeVisible()
  await page.evaluate(() => new Promise((resolve) => setTimeout(() => requestAnimationFrame(resolve))))
  await expect(page.locator('.tiptap:focus')).toHaveCount(0)
  for (const field of ['Body', 'Guide']) {
    await box(page, field).click()
    await tool(page, field, 'Source').click()
    await expect(box(page, field)).toHaveValue({ Body: body, Guide: guide }[field].replaceAll('\r', ''))
    await tool(page, field, 'Source').click()
    await expect(box(page, field).locator('strong')).toBeVisible()
    await expect(unsaved(page)).toBeHidden()
    await typeAtEnd(page, field, '!')
    await expect(unsaved(page)).toBeVisible()
    await tool(page, field, 'Undo typing').click()
    await expect(unsaved(page)).toBeHidden()
  }
  await typeAtEnd(page, 'Body', ' too')
  await typeAtEnd(page, 'Guide', ' well')
  await typeAtEnd(page, 'Text', ' & pegs')
  await expectAccessible(page)
  await save(page)
  expect(await read()).toMatchObject({
    body: '<h2>Tents</h2>\r\n<p><strong>Dry</strong> café</p>\r\n<ul><li>Light too</li></ul>',
    guide: '# Pitching\r\n\r\n- **Peg** it\r\n  down well\r\n',
    parts: [{ text: '<p>Poles &amp; pegs</p>' }],
  })
})

test('the toolbar works by keyboard, a limit shows, and an emptied editor stores nothing', async ({
  page,
  open,
  allowErrors,
}) => {
  allowErrors(400)
  const read = await open({ guide: 'Old' })
  await box(page, 'Body').pressSequentially('Map')
  await page.keyboard.press('Control+a')
  await page.keyboard.press('Shift+Tab')
  await page.keyboard.press('ArrowRight')
  await page.keyboard.press('ArrowRight')
  await page.keyboard.press('Enter')
  await expect(tool(page, 'Body', 'Bold')).toHaveAttribute('aria-pressed', 'true')
  await expect(box(page, 'Body')).toBeFocused()

  await tool(page, 'Body', 'Link').click()
  await box(page, 'Address').fill('javascript:void 0')
  await page.keyboard.press('Enter')
  await expect(box(page, 'Address')).toHaveAccessibleDescription(/Enter a web address/)
  await box(page, 'Address').fill('example.com/map')
  await page.keyboard.press('Enter')
  await expect(box(page, 'Body')).toBeFocused()
  await box(page, 'Guide').press('Control+a')
  await page.keyboard.press('Backspace')
  await save(page)
  expect((await read()).body).toBe('<p><a href="https://example.com/map"><strong>Map</strong></a></p>')
  expect(await read()).not.toHaveProperty('guide')

  await box(page, 'Body').fill('x'.repeat(2000))
  await box(page, 'Title').focus()
  await expect(box(page, 'Body')).toHaveAccessibleDescription(/at most 2,000 characters/)
  await button(page, 'Discard').click()
  await button(page.getByRole('alertdialog'), 'Discard').click()
  await expect(box(page, 'Body')).toHaveText('Map')
})

test('markup that the editor would lose is edited as source, until it is gone', async ({ page, open }) => {
  const body = '<!-- wp:paragraph -->\r\n<p class="lead">Dry</p>'
  const read = await open({ body })
  await expect(box(page, 'Body')).toHaveAccessibleDescription(/lose or alter comments and classes/)
  await expect(tool(page, 'Body', 'Source')).toBeDisabled()
  await expectAccessible(page)
  await typeAtEnd(page, 'Body', '\n<hr>')
  await save(page)
  expect((await read()).body).toBe(`${body}\r\n<hr>`)

  await box(page, 'Body').fill('<p><i>Dry</i></p>')
  await tool(page, 'Body', 'Source').click()
  await expect(box(page, 'Body').locator('em')).toHaveText('Dry')
})

test('stored markup neither runs nor reaches out, wherever it is shown', async ({ page, open, baseURL }) => {
  const asked = new Set<string>()
  // No request leaves the browser. One that the page's policy stopped fails the test as an error in the console.
  await page.route(
    (url) => url.origin !== new URL(baseURL).origin || url.pathname === '/trap',
    (route) => {
      asked.add(route.request().url())
      return route.fulfill({
        contentType: 'image/svg+xml',
        body: '<svg xmlns="http://www.w3.org/2000/svg"/>',
      })
    },
  )
  const pictures =
    '<img src="https://pictures.example.com/a.png" alt="Ours"><img src="https://other.example/a.png" alt="Theirs">'
  const hostile = `<p class="fixed" onclick="throw 1">Words</p>${pictures}<script>throw 1</script><style>@import "/trap";</style>
    <a href="javascript:throw 1">here</a><iframe src="/trap"></iframe><form action="/trap"><input name="trap"></form>
    <svg onload="throw 1"><image href="/trap"/></svg><video poster="/trap"></video><link rel="stylesheet" href="/trap">
    <p style="background: url(/trap)"><img srcset="/trap" onerror="throw 1"></p>`
  const live = page
    .locator('.rich-text, tbody')
    .locator(
      'script, style, iframe, form, video, link, [name=trap], [onclick], [onerror], [srcset], p[style], p.fixed, [href^=javascript]',
    )
  await open({ body: `<p>${pictures}</p>`, guide: hostile, original: hostile })
  await expect(box(page, 'Body')).toContainText('Picture: Theirs')
  await expect(box(page, 'Guide')).toHaveAccessibleDescription(/raw HTML/)
  await expect(page.locator('output .rich-text')).toHaveText(/^WordsPicture: Theirs\s*here\s*Picture$/)
  await expect(page.getByRole('img', { name: 'Ours' })).toHaveCount(2)
  await expect(live).toHaveCount(0)

  await typeAtEnd(page, 'Body', 'More')
  await box(page, 'Body').evaluate(
    (editor, html) => {
      const clipboardData = new DataTransfer()
      clipboardData.setData('text/html', html)
      editor.dispatchEvent(new ClipboardEvent('paste', { clipboardData, bubbles: true }))
    },
    hostile.replace(/ style=".*?"|<style>.*<\/style>/g, ''),
  )
  await expect(box(page, 'Body')).toContainText('Words')
  await expect(live).toHaveCount(0)
  await typeAtEnd(page, 'Guide', '\n\nAdded')
  await save(page)
  await page.getByRole('tab', { name: 'History' }).click()
  await expect(page.getByRole('list', { name: 'Changes' }).locator('.rich-text')).toHaveCount(4)
  await expect(live).toHaveCount(0)
  await expectAccessible(page)

  const drawn = await (await page.goto('/collections/articles')).text()
  expect(/<tbody.*<\/tbody>/s.exec(drawn)[0]).toContain('Words here Added')
  await expect(page.getByRole('cell', { name: 'Words here Added' })).toBeVisible()
  await expect(live).toHaveCount(0)
  expect([...asked]).toEqual(['https://pictures.example.com/a.png'])
})

test('a cell and a bulk edit have the editor, and a change of markup alone shows as source', async ({
  page,
  open,
}) => {
  const read = await open({ body: '<p>Dry <b>tent</b></p>' }, '/collections/articles')
  const dialog = page.getByRole('dialog', { name: /^Edit/ })
  await expect(page.getByRole('cell', { name: 'Dry tent' })).toBeVisible()
  await columnOf(page, 0).press('e')
  await expect(box(page, 'Body')).toBeFocused()
  await page.keyboard.type('s')
  await button(dialog, 'Save').click()
  await expect(columnOf(page, 0)).toHaveText('Dry tents')

  await rowsOf(page).getByRole('checkbox').check()
  await button(page.getByRole('region', { name: 'Selection' }), 'Edit').click()
  await dialog.getByLabel('Field', { exact: true }).selectOption('Body')
  await box(page, 'Body').pressSequentially('## Dry tents')
  await button(dialog, 'Preview').click()
  await expect(dialog).toContainText('After <h2>Dry tents</h2>')
  await dialog.getByRole('button', { name: /^Change 1/ }).click()
  await expect.poll(async () => (await read()).body).toBe('<h2>Dry tents</h2>')
})
