import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { chromium, expect as expectPage } from '@playwright/test'
import { MongoClient } from 'mongodb'
import { afterAll, beforeAll, expect, inject, onTestFinished, test } from 'vitest'
import { findBrowser } from '../../../e2e/support/browser.ts'
import { button, save } from '../../../e2e/support/forms.ts'
import { columnOf } from '../../../e2e/support/table.ts'
import { launch, makeFolder, requester, runCli, startServer } from '../../support/cli.ts'
import { freshDatabaseUri } from '../../support/mongod.ts'
import { install, run } from '../../support/packages.ts'
import { copyApp, installFieldbook } from './install.ts'

const apps = [
  {
    name: 'express',
    mongoose: 6,
    variable: ['.env', 'MONGO_URL'],
    start: ['server.js'],
    collections: ['users', 'walks'],
    secretsOf: (user) => [user.password, user.emailVerificationToken],
  },
  {
    name: 'nest',
    mongoose: 8,
    variable: ['.env', 'DATABASE_URL'],
    build: true,
    start: ['dist/main.js'],
    collections: ['cats', 'users'],
    secretsOf: (user) => [user.password, user.refreshToken],
  },
  {
    name: 'next',
    mongoose: 9,
    variable: ['.env.local', 'MONGODB_URI'],
    start: ['--env-file=.env.local', '--conditions=react-server', '--import=tsx', 'scripts/serve-routes.mjs'],
    collections: ['books', 'users'],
    secretsOf: (user) => [user.passwordHash, user.twoFactor.totpSecret],
  },
]
const ann = { name: 'Ann Otter', email: 'ann@example.com', password: 'a river runs by' }
const expectSoon = expectPage.configure({ timeout: 20_000 })
const scratch = makeFolder()
let browser

beforeAll(async () => {
  const folderOf = (name) => join(scratch.path, name)
  for (const name of [...apps.map((app) => app.name), 'typegoose']) copyApp(name, folderOf(name))
  await Promise.all([
    ...apps.map((app) => installFieldbook(folderOf(app.name))),
    install(folderOf('typegoose')),
  ])
  browser = await chromium.launch(await findBrowser())
}, 600_000)

afterAll(async () => {
  await browser?.close()
  scratch.remove()
})

async function startApplication(folder, { build, start: [script, ...args] }) {
  if (build) await run(folder, 'npm', 'run', 'build')
  const application = launch(args, { cwd: folder, script, env: { PORT: '0' } })
  onTestFinished(async () => void (await application.stop()))
  const [, port] = await application.printed(/Listening on (\d+)\n/)
  return requester(`http://127.0.0.1:${port}`, {})
}

/** Signed in by the link that `serve` printed. */
async function firstAdminsPage(server) {
  const page = await browser.newPage({ baseURL: server.url, viewport: { width: 1360, height: 860 } })
  onTestFinished(() => page.close())
  await page.goto((await server.printed(/http\S+#set-up=\S+/))[0])
  await page.getByLabel('Name').fill('Ada')
  await page.getByLabel('Email').fill('ada@example.com')
  await page.getByLabel('Password').fill('correct horse battery staple')
  const [reply] = await Promise.all([
    page.waitForResponse('**/auth/set-up'),
    button(page, 'Create account').click(),
  ])
  expect(reply.status(), server.output.stdout).toBe(200)
  await page.waitForURL('/')
  return page
}

test.each(apps)('$name on Mongoose $mongoose is adopted by init and serve', async (app) => {
  const folder = join(scratch.path, app.name)
  const version = await run(folder, 'node', '-p', 'require("mongoose").version')
  expect(parseInt(version)).toBe(app.mongoose)
  const uri = freshDatabaseUri(inject('mongoUri'))
  writeFileSync(join(folder, app.variable[0]), `${app.variable[1]}=${uri}\n`)
  const client = new MongoClient(uri)
  onTestFinished(() => client.close())
  const storedUser = () => client.db().collection('users').findOne()

  const application = await startApplication(folder, app)
  expect((await application('POST', '/api/signup', ann)).status).toBe(201)
  const before = await storedUser()

  const fieldbook = { cwd: folder, script: join(folder, 'node_modules/.bin/fieldbook') }
  const init = await runCli(['init', '--yes'], fieldbook)
  expect(init.code, init.stderr).toBe(0)
  const server = await startServer([], fieldbook)
  onTestFinished(async () => void (await server.stop()))
  const { collections } = (await server.request('GET', '/api/_/manifest')).body
  expect(collections.map(({ name }) => name).sort()).toEqual(app.collections)

  const page = await firstAdminsPage(server)
  await page.getByRole('navigation', { name: 'Main' }).getByRole('link', { name: 'Users' }).first().click()
  await expectSoon(columnOf(page, 0)).toHaveText(ann.name)
  const table = await page.content()
  await columnOf(page, 0).click()
  await page.getByRole('textbox', { name: /^Name/ }).fill('Ann Beaver')
  await save(page)

  const user = `/api/users/${before._id}`
  const views = [await page.content(), (await runCli(['export', 'users'], fieldbook)).stdout]
  for (const path of ['/api/users', user, `${user}/history`])
    views.push(await (await page.request.get(path)).text())
  for (const view of views) expect(view).toContain('Ann Beaver')
  const shown = [table, ...views, init.stdout, init.stderr, server.output.stdout, server.output.stderr].join()
  for (const secret of app.secretsOf(before)) {
    expect(secret).toMatch(/^\S{40,}$/)
    expect(shown.includes(secret), `${secret} was shown`).toBe(false)
  }
  expect(await storedUser()).toEqual({ ...before, name: 'Ann Beaver', updatedAt: expect.any(Date) })
  expect(await application('POST', '/api/login', ann)).toMatchObject({
    status: 200,
    body: { name: 'Ann Beaver' },
  })
  expect((await application('POST', '/api/login', { ...ann, password: 'another' })).status).toBe(401)
})

test('init finds Typegoose’s classes, with the types that TypeScript gives them', async () => {
  const cwd = join(scratch.path, 'typegoose')
  const init = await runCli(['init', '--yes'], { cwd })
  expect(init.code, init.stderr).toBe(0)
  const { stdout } = await runCli(['types'], { cwd })
  expect(stdout).toContain('name: string')
  expect(stdout).toContain('gait?: "walk" | "trot"')
  expect(stdout).toContain('size?: number')
})
