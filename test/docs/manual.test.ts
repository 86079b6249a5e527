import { execFile } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { promisify } from 'node:util'
import { serve } from '@hono/node-server'
import { Mongoose } from 'mongoose'
import { expect, onTestFinished, test } from 'vitest'
import { configSchema } from '../../lib/server/config/schema.ts'
import { ADMIN_TOKEN, startApp } from '../harness.ts'
import { root } from '../support/cli.ts'

const read = (page: string) => readFileSync(join(root, page), 'utf8')
const blocksOf = (page: string, language: string) =>
  [...read(page).matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 'gs'))].map(([, code]) => code)
const pages = [
  'README.md',
  ...readdirSync(join(root, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
]

function configIn(code: string, imports: object) {
  const body = code.replace(/^import .*$/gm, '').replace('export default', 'return')
  return new Function(...Object.keys(imports), body)(...Object.values(imports))
}

test.each([
  ['models', 'models', '"status":"published"'],
  ['doc-types', 'doc-types', '"badge":"Ann, York","visits":1'],
  ['resources', 'resources', '"isLong":true'],
  ['roles', 'roles', '"owner":"7"'],
  ['reveals', 'reveals', '"reason":"She asked us to ring back"'],
  ['api', 'resources', '"_changes":[{"path":"shelf","to":{"room":"Study"}}]'],
])('the commands of docs/%s.md run', async (page, configPage, printed) => {
  const app = await startApp(
    configIn(blocksOf(`docs/${configPage}.md`, 'js')[0], { mongoose: new Mongoose() }),
  )
  const server = serve({ fetch: (request) => app.handler.fetch(request), port: 0, hostname: '127.0.0.1' })
  onTestFinished(() => (server.close(), app.close()))
  await once(server, 'listening')
  const script = [
    'curl() { command curl --silent --show-error --fail --noproxy "*" "$@"; }',
    ...blocksOf(`docs/${page}.md`, 'sh'),
  ]
  const env = {
    ...process.env,
    URL: `http://127.0.0.1:${(server.address() as any).port}`,
    AUTH: `authorization: Bearer ${ADMIN_TOKEN}`,
  }
  const { stdout } = await promisify(execFile)('bash', ['-ec', script.join('\n')], { env })
  expect(stdout).toContain(printed)
})

test('the README’s config runs', async () => {
  const mongoose = new Mongoose()
  const User = mongoose.model('User', new mongoose.Schema({ name: String }))
  const Post = mongoose.model('Post', new mongoose.Schema({ title: String }, { methods: { publish() {} } }))
  const app = await startApp(
    configIn(blocksOf('README.md', 'ts')[0], { User, Post, defineConfig: (config: object) => config }),
  )
  onTestFinished(() => app.close())
  expect([
    (await app.as('writer').post('posts', {})).status,
    (await app.as('writer').post('users', {})).status,
  ]).toEqual([201, 403])
})

test('every key of the config is documented, and every page is in the README', () => {
  expect(
    Object.keys(configSchema.shape).filter((key) => !read('docs/config.md').includes(`\`${key}\``)),
  ).toEqual([])
  expect(pages.slice(1).filter((page) => !read('README.md').includes(`(${page})`))).toEqual([])
})

test.each(pages)('the links of %s lead somewhere', (page) => {
  const anchorsOf = (path: string) =>
    [...read(path).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    )
  const broken = [...read(page).matchAll(/\]\((?!http)([^)#]*)(?:#([^)]*))?\)/g)].filter(
    ([, file, anchor]) => {
      const path = file ? join(dirname(page), file) : page
      return !existsSync(join(root, path)) || (anchor !== undefined && !anchorsOf(path).includes(anchor))
    },
  )
  expect(broken.map(([link]) => link)).toEqual([])
})
