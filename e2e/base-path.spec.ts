import { readFile } from 'node:fs/promises'
import { test as plain, type Page } from '@playwright/test'
import { expect, testWithServer } from './support/fixtures.ts'
import { button, save } from './support/forms.ts'
import { firstAdmin } from './support/own-server.ts'
import { columnOf, rowsOf } from './support/table.ts'

const lookalike = '<script src="/_next/static/a.js" async="" nonce="x"></script> url(/_next/static/b)'
const oddId = 'a/b %41?.rsc'

/** Every address that the browser asks for or is sent to, and every page that it loads in full. */
function record(page: Page) {
  const addresses: string[] = []
  const loaded: string[] = []
  page.context().on('request', (request) => {
    if (!request.url().startsWith('blob:')) addresses.push(request.url())
    if (request.isNavigationRequest()) loaded.push(new URL(request.url()).pathname)
  })
  return { addresses, loaded }
}

// The second is also the first segment of the console's own API.
for (const base of ['/back/office', '/api']) {
  const test = testWithServer({
    flags: ['--base-path', base, '--allow-writes'],
    seed: (db) => db.collection<any>('notes').insertOne({ _id: oddId, text: lookalike, word: 'first' }),
  })

  test(`nothing leaves the base path ${base}`, async ({ page, context, server, allowErrors }) => {
    allowErrors(/status of 404.*\/nowhere\)$/)
    const { addresses, loaded } = record(page)
    const nav = (name: string) => page.getByRole('navigation', { name: 'Main' }).getByRole('link', { name })
    const current = page.getByRole('navigation', { name: 'Main' }).locator('[aria-current]')
    const table = `${base}/collections/notes`
    expect(new URL(server.url).pathname).toBe(base)

    await plain.step('sign in, and come to a table', async () => {
      await page.goto(table)
      await page.getByLabel('Email').fill(firstAdmin.email)
      await page.getByLabel('Password').fill(firstAdmin.password)
      const drawn = page.waitForResponse((reply) => reply.url().endsWith(table))
      await button(page, 'Sign in').click()
      await expect(page.getByRole('row').nth(1)).toContainText(lookalike)
      const [head, body] = (await (await drawn).text()).split('</head>')
      expect(head, 'scripts wait for the first frame').not.toMatch(/<script src="[^"]+" async=""/)
      expect(body).toMatch(new RegExp(`<tr data-row.*\\}\\)\\(\\["${base}/_next/static/`, 's'))
      expect(body).toContain('&lt;script src=&quot;/_next/static/a.js')
      expect(loaded.splice(0)).toEqual([table, `${base}/login`, table])
    })

    await plain.step('export', async () => {
      await button(page, 'Export').click()
      await page.getByRole('radio', { name: /^CSV/ }).check()
      const download = page.waitForEvent('download')
      await button(page.getByRole('dialog'), 'Export').click()
      expect(await readFile(await (await download).path(), 'utf8')).toContain('first')
    })

    await plain.step('edit, and open the editor that loads late', async () => {
      await columnOf(page, 0).click()
      await page.getByRole('textbox', { name: 'Word' }).fill('second')
      await expect
        .poll(() => page.evaluate(() => Object.keys(sessionStorage).sort()))
        .toEqual([expect.stringContaining(`fieldbook${base}.draft`), `fieldbook${base}.trail.notes`])
      await save(page)
      await page.getByRole('tab', { name: 'JSON' }).click()
      await expect(page.locator('.cm-content')).toContainText('second')
      await expect(current).toHaveText('Notes')
    })

    await plain.step('move through the other pages', async () => {
      for (const name of ['Home', 'Activity', 'Settings', 'Notes', 'Docs']) {
        await nav(name).click()
        await expect(current).toHaveText(name)
      }
      await page.getByRole('main').locator(`[href="${base}/docs/collections/notes"]`).first().click()
      await expect(page.getByRole('list', { name: 'Routes' })).toContainText(`'${server.url}/api/notes`)
      const links = await page.locator('[href^="/"]').evaluateAll((all) => all.map((one: any) => one.href))
      addresses.push(...links)
      await page.goBack()
      await page.goBack()
      await expect(rowsOf(page)).toContainText('second')
      expect(loaded).toEqual([])
    })

    await plain.step('load other pages in full', async () => {
      await columnOf(page, 0).click()
      await expect(page).toHaveURL(/\/doc\//)
      await page.reload()
      await expect(page.getByRole('textbox', { name: 'Word' })).toHaveValue('second')
      await expect(await page.request.get((await page.locator('[rel=icon]').getAttribute('href'))!)).toBeOK()
      addresses.push((await page.request.get(`${base}/_next/static/a/`)).url())
      const missing = await page.goto(`${base}/nowhere`)
      expect([missing?.status(), missing?.headers()['x-middleware-rewrite']]).toEqual([404, undefined])
      await page.getByRole('link', { name: 'Go to the home page' }).click()
      await expect(current).toHaveText('Home')
    })

    const cookies = await context.cookies()
    expect(cookies.map(({ name }) => name).join()).toMatch(/session_token/)
    expect(cookies.map(({ path }) => path)).toEqual([base, base])
    await page.getByRole('button', { name: /^Account: / }).click()
    await page.getByRole('menuitem', { name: 'Sign out' }).click()
    await expect(page).toHaveURL(`${base}/login`)
    expect((await context.cookies()).map(({ name }) => name)).toEqual(['fieldbook_time_zone'])

    expect(addresses.join()).toContain('.woff2')
    expect(addresses.filter((url) => !`${url.split('?')[0]}/`.startsWith(`${server.url}/`))).toEqual([])
  })
}
