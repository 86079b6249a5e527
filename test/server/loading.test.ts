import { mkdirSync, symlinkSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { describe, expect, inject, onTestFinished, test } from 'vitest'
import { makeFolder, root, runCli } from '../support/cli.ts'
import { freshDatabaseUri } from '../support/mongod.ts'

const installed = (name) => join(root, 'node_modules', name)

/** Runs `check` on a config that prints `found`, in a process of its own, since loading changes Node's loaders. */
async function check(files, { links = {}, flags = [], env = {} } = {}) {
  const folder = makeFolder(files)
  onTestFinished(folder.remove)
  for (const [name, target] of Object.entries<string>(links)) {
    mkdirSync(dirname(join(folder.path, name)), { recursive: true })
    symlinkSync(target, join(folder.path, name))
  }
  const result = await runCli(['check', ...flags], { cwd: folder.path, env })
  const printed = /^found (.*)/m.exec(result.stdout)
  return { ...result, found: printed ? JSON.parse(printed[1]) : result.stderr }
}

const printing = (imports, value) =>
  `${imports}\nconsole.log('found', JSON.stringify(${value}))\nexport default {}`

describe('decorators', () => {
  const links = { 'node_modules/typescript': installed('typescript') }
  const project = {
    'tsconfig.json': `{ "compilerOptions": { "strict": true, "noEmit": true, "paths": { "~/*": ["./src/*"] } } }`,
    'src/prop.ts': `
      export const types = {}
      Reflect.metadata = (_, type) => (_, key) => void (types[key] = type?.name)
      export const prop = () => () => {}`,
    'src/kinds.ts': `export enum Mood { Calm = 'calm' }\nexport const enum Size { Small }\nexport interface Collar {}`,
    'fieldbook.config.ts': printing(`import './src/cat'\nimport { types } from '~/prop'`, 'types'),
  }

  test('get the types of imported enums and interfaces', async () => {
    const cat = `
      import { Collar, Mood, Size } from '~/kinds'
      import { prop } from '~/prop'
      export class Cat {
        @prop() name!: string
        @prop() mood: Mood = Mood.Calm
        @prop() size?: Size
        @prop() collar?: Collar
        @prop() born?: Date
      }`
    expect((await check({ ...project, 'src/cat.ts': cat }, { links })).found).toEqual({
      name: 'String',
      mood: 'String',
      size: 'Number',
      collar: 'Object',
      born: 'Date',
    })
  })

  test('may refer to each other in a circle', async () => {
    const referring = (name, other) => `
      import { prop } from './prop'
      import { ${other} } from './${other.toLowerCase()}'
      export class ${name} {
        @prop() friend?: ${other}
        static ref = () => ${other}
      }`
    const files = {
      ...project,
      'tsconfig.json': `{ "compilerOptions": { "module": "commonjs" } }`,
      'src/cat.ts': referring('Cat', 'Dog'),
      'src/dog.ts': referring('Dog', 'Cat'),
      'fieldbook.config.ts': printing(`import { Cat } from './src/cat'`, 'Cat.ref().ref()?.name ?? null'),
    }
    expect((await check(files, { links })).found).toBe('Cat')
  })

  test.each([
    ['a statement', `}\nthrow new Error('No cats')\nCat.name`, 6],
    ['an argument', `@prop([][0].kind)\nkind?: string\n}`, 5],
  ])('in a file where %s throws are given the line as it was written', async (_, end, line) => {
    const cat = `import { prop } from '~/prop'\n\nclass Cat {\n@prop() name?: string\n${end}`
    const { stderr } = await check({ ...project, 'src/cat.ts': cat }, { links })
    expect(stderr).toMatch(new RegExp(`could not be loaded: .*\n +at \\S+src/cat\\.ts:${line}\n$`))
  })

  test('in a file with wrong syntax are refused, with the place', async () => {
    const cat = `import { prop } from '~/prop'\nexport class Cat {\n  @prop() name: = 1\n}`
    const { code, stderr } = await check({ ...project, 'src/cat.ts': cat }, { links })
    expect(stderr).toMatch(/src\/cat\.ts\(3,17\): error TS1110: Type expected/)
    expect(code).toBe(1)
  })
})

test.each([
  ['baseUrl', 'tsconfig.json', '{ "compilerOptions": { "baseUrl": "src" } }', 'lib/name'],
  ['baseUrl', 'jsconfig.json', '{ "compilerOptions": { "baseUrl": "src" } }', 'lib/name'],
  [
    'paths',
    'jsconfig.json',
    '{ // Ours\n"compilerOptions": { "paths": { "@/*": ["./src/*"], } } }',
    '@/lib/name',
  ],
  ['_moduleAliases', 'package.json', '{ "_moduleAliases": { "@lib": "src/lib" } }', '@lib/name'],
])('%s of %s reaches CommonJS files and ES modules', async (_, file, text, specifier) => {
  const { found } = await check({
    [file]: text,
    'src/lib/name.js': `exports.name = 'Wren'`,
    'src/a.js': `exports.a = require('${specifier}').name`,
    'src/b.mjs': `export { name as b } from '${specifier}'`,
    'fieldbook.config.ts': printing(
      `import { a } from './src/a.js'\nimport { b } from './src/b.mjs'`,
      '[a, b]',
    ),
  })
  expect(found).toEqual(['Wren', 'Wren'])
})

test('a file may import JSX', async () => {
  const { found } = await check({
    'node_modules/react/jsx-runtime.js': `exports.jsx = (tag) => tag`,
    'welcome.tsx': `export const welcome = <p>Welcome</p>`,
    'fieldbook.config.ts': printing(`import { welcome } from './welcome'`, '<string>welcome'),
  })
  expect(found).toBe('p')
})

test('a monorepo’s package has its own aliases and its own Mongoose, which builds no index', async () => {
  const { found } = await check(
    {
      'packages/db/package.json': '{ "name": "@shop/db", "exports": "./src/index.ts" }',
      'packages/db/tsconfig.json': '{ "compilerOptions": { "paths": { "@/*": ["./src/*"] } } }',
      'packages/db/src/index.ts': `export { Bird } from '@/bird'`,
      'packages/db/src/bird.js': `
        const { model, Schema } = require('mongoose')
        exports.Bird = model('Bird', new Schema({ seen: { type: Date, expires: 1 } }))`,
      'fieldbook.config.ts': printing(
        `import { Bird } from '@shop/db'`,
        '[parseInt(Bird.base.version), await Bird.syncIndexes()]',
      ),
    },
    {
      links: {
        'node_modules/@shop/db': '../../packages/db',
        'packages/db/node_modules/mongoose': installed('mongoose8'),
      },
    },
  )
  expect(found).toEqual([8, []])
})

describe('a project on Mongoose 5', () => {
  const links = { 'node_modules/newer': installed('mongoose8') }
  const project = {
    'node_modules/mongoose/index.js': `exports.version = '5.13.23'`,
    'node_modules/plugin/index.js': `module.exports = require('mongoose/package.json').version`,
    'a.js': `exports.a = require('mongoose').version`,
    'b.mjs': `import mongoose from 'mongoose'\nexport const b = mongoose.version`,
    'fieldbook.config.ts': printing(
      `import { version } from 'mongoose'\nimport plugin from 'plugin'\nimport { a } from './a.js'\nimport { b } from './b.mjs'`,
      '[version, plugin, a, b].map((one) => parseInt(one))',
    ),
  }

  test('is told the way on', async () => {
    const { code, stderr } = await check(project)
    expect(stderr).toMatch(
      /^This project has Mongoose 5\.13\.23.*npm install mongoose6@.*--mongoose mongoose6\n$/s,
    )
    expect(code).toBe(1)
  })

  test.each([
    ['--mongoose', {}, ['--mongoose', 'newer']],
    ['FIELDBOOK_MONGOOSE', { '.env': 'FIELDBOOK_MONGOOSE=newer' }, []],
  ])('gets another by %s, in every kind of file and in plugins', async (_, more, flags) => {
    expect((await check({ ...project, ...more }, { links, flags })).found).toEqual([8, 8, 8, 8])
  })

  test('keeps its retired options, and its conditions on undeclared paths', async () => {
    const config = printing(
      `import mongoose from 'mongoose'
      mongoose.set('useCreateIndex', true)
      await mongoose.connect(process.env.MONGODB_URI, { useFindAndModify: false, poolSize: 5, dbName: 'kept' })`,
      `[mongoose.connection.name, mongoose.get('strictQuery')]`,
    )
    const flags = ['--mongoose', 'newer', '--database', freshDatabaseUri(inject('mongoUri'))]
    const { found } = await check({ ...project, 'fieldbook.config.ts': config }, { links, flags })
    expect(found).toEqual(['kept', false])
  })

  test('is told of a package that is not installed', async () => {
    const { stderr } = await check(project, { flags: ['--mongoose', 'mongoose6'] })
    expect(stderr).toMatch(/^The package "mongoose6", named by --mongoose .* is not installed in /)
  })
})

test('a file that fails after it has registered a model is named with the real cause', async () => {
  const { stderr } = await check({
    'fieldbook.config.ts': `import './bird.js'\nexport default {}`,
    'bird.js': `require('mongoose').model('Bird', {})\nthrow new Error('MAIL_KEY is not set')`,
  })
  expect(stderr).toContain('MAIL_KEY is not set')
})
