import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, inject, onTestFinished, test } from 'vitest'
import { launch, makeFolder, requester, root, startServer } from '../support/cli.ts'
import { freshDatabaseUri } from '../support/mongod.ts'
import { install, pack, run } from '../support/packages.ts'

const installMs = 600_000
const scratch = makeFolder()
const project = {
  'package.json': '{ "private": true, "type": "module" }',
  'models/bird.ts': `
    import mongoose from 'mongoose'
    const schema = new mongoose.Schema({ name: { type: String, required: true }, slug: String })
    schema.pre('save', function () { this.slug = this.name.toLowerCase() })
    export const Bird = mongoose.model('Bird', schema)`,
  'fieldbook.config.ts': `
    import { defineConfig, type RunContext } from 'fieldbook'
    import { Bird } from './models/bird.ts'
    interface Named { name: string }
    export default defineConfig({ models: [{
      model: Bird,
      links: { Guide: (bird) => '/' + encodeURIComponent(bird.slug), Song: ({ name }: Named) => '/' + name },
      operations: { rename: { run({ document, input }) { document.name = input.name.trim() } },
        sing: { run: ({ document }: RunContext<InstanceType<typeof Bird>, Named>) => document.name } },
    }] })`,
  'program.js': `
    import { Fieldbook } from 'fieldbook'
    const app = new Fieldbook({ domain: { people: { resourceMethods: ['POST'], schema: { name: 'string' } } } })
    app.get('/greeting/:id', async (req, res) => {
      res.send('Hello ' + (await app.model('people').findById(req.params.id)).name)
    })
    console.log('Running at', (await app.run()).url)
    process.once('SIGTERM', () => app.close())`,
  'typed.ts': `
    import { defineConfig, Fieldbook } from 'fieldbook'
    import { coreSchemaTypes, TypeSystem } from 'fieldbook/types'
    new TypeSystem({ schemaTypes: coreSchemaTypes })
    new Fieldbook(defineConfig({ title: 42 }))`,
}

async function expectToServe(folder) {
  const server = await startServer(['--database', freshDatabaseUri(inject('mongoUri'))], {
    cwd: folder,
    script: join(folder, 'node_modules/.bin/fieldbook'),
  })
  onTestFinished(async () => void (await server.stop()))
  expect((await server.request('POST', '/api/birds', { name: 'Wren' })).body._item).toMatchObject({
    slug: 'wren',
  })
  const page = await server.request('GET', '/collections/birds')
  expect(page.status).toBe(200)
  for (const [, asset] of page.body.matchAll(/(?:src|href)="(\/_next\/[^"]+)"/g)) {
    expect((await server.request('GET', asset)).status, asset).toBe(200)
  }
  expect(page.body).toContain('/_next/static/')
}

afterAll(scratch.remove)

test('the lock file names no registry', () => {
  expect(readFileSync(join(root, 'package-lock.json'), 'utf8')).not.toContain('"resolved"')
})

describe('installed from npm pack', () => {
  const folder = makeFolder({ ...project, 'required.cts': project['typed.ts'] })

  beforeAll(async () => {
    await install(folder.path, await pack(scratch.path))
  }, installMs)

  afterAll(folder.remove)

  test('serves the project’s own models with no build', () => expectToServe(folder.path))

  test('stops when npx is told to', async () => {
    const flags = ['serve', '--port', '0', '--database', freshDatabaseUri(inject('mongoUri'))]
    const npx = launch(['--no', 'fieldbook', ...flags], {
      cwd: folder.path,
      script: (await run(root, 'which', 'npx')).trim(),
    })
    await npx.printed(/is ready/)
    expect((await npx.stop()).stderr).toContain('Stopping')
  })

  test('exports what is documented, and nothing else', async () => {
    const exportsOf = (name) =>
      run(
        folder.path,
        'node',
        '-e',
        `import('${name}').then((all) => console.log(Object.keys(all).join(' ')))`,
      )
    expect((await exportsOf('fieldbook')).trim().split(' ')).toEqual(['Fieldbook', 'defineConfig'])
    expect((await exportsOf('fieldbook/types')).trim().split(' ')).toEqual([
      'JSON_SCHEMA_DECLARATION',
      'JSON_SCHEMA_DEFINITIONS_PATH',
      'JsonotronFieldBlockDefinitionCompilationError',
      'JsonotronInitialisationError',
      'TypeSystem',
      'coreEnumTypes',
      'coreFormatValidators',
      'coreSchemaTypes',
      'createCustomisedAjv',
      'createTypeProcError',
      'deepClone',
      'pascalCaseToTitleCase',
    ])
    await expect(exportsOf('fieldbook/dist/cli.js')).rejects.toThrow('ERR_PACKAGE_PATH_NOT_EXPORTED')
  })

  test('has types that accept a right config and refuse a wrong one', async () => {
    const flags = [
      '--noEmit',
      '--strict',
      '--skipLibCheck',
      '--allowImportingTsExtensions',
      '--module',
      'nodenext',
    ]
    const tsc = join(root, 'node_modules/.bin/tsc')
    const output = await run(folder.path, tsc, ...flags, 'typed.ts', 'fieldbook.config.ts').catch(
      ({ stdout }) => stdout,
    )
    expect(output.trim().split('\n')).toEqual([
      expect.stringMatching(/^typed\.ts\(5,.*'number' is not assignable/),
    ])
  })

  test.each(['commonjs', 'node16'])('can be required, and has its types under module %s', async (module) => {
    const tsc = join(root, 'node_modules/.bin/tsc')
    const flags = ['--noEmit', '--strict', '--skipLibCheck', '--module', module]
    const output = await run(folder.path, tsc, ...flags, 'required.cts').catch(({ stdout }) => stdout)
    expect(output.trim().split('\n')).toEqual([
      expect.stringMatching(/^required\.cts\(5,.*'number' is not assignable/),
    ])
    const program =
      "console.log(require('fieldbook').Fieldbook.name, require('fieldbook/types').TypeSystem.name)"
    expect(await run(folder.path, 'node', '-e', program)).toMatch(/Fieldbook _?TypeSystem/)
  })

  test('runs inside a program, and leaves nothing open when closed', async () => {
    const env = { PORT: '0', MONGODB_URI: freshDatabaseUri(inject('mongoUri')) }
    const program = launch([], { cwd: folder.path, script: 'program.js', env })
    onTestFinished(() => void program.child.kill('SIGKILL'))
    const request = requester((await program.printed(/Running at (\S+)\n/))[1])
    const { body } = await request('POST', '/api/people', { name: 'Ann' })
    expect((await request('GET', `/greeting/${body._item._id}`)).body).toBe('Hello Ann')
    expect((await program.stop()).code).toBe(0)
  })
})

test('installed from a git URL, it serves too', { timeout: installMs }, async () => {
  const folder = makeFolder(project)
  onTestFinished(folder.remove)
  const repository = join(scratch.path, 'fieldbook.git')
  const git = (...args) => run(root, 'git', `--git-dir=${repository}`, `--work-tree=${root}`, ...args)
  await run(root, 'git', 'init', '--bare', repository)
  await git('add', '.')
  // With this checkout's build in the commit, `prepare` finds it current and saves the minutes of a second one.
  await git('add', '--force', 'dist', '.next', ':!.next/cache', ':!.next/dev')
  await git(
    '-c',
    'user.name=Test',
    '-c',
    'user.email=test@example.com',
    'commit',
    '--no-gpg-sign',
    '-m',
    'Test',
  )

  await install(folder.path, `git+file://${repository}`)
  await expectToServe(folder.path)
})
