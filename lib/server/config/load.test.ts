import { join } from 'node:path'
import mongoose from 'mongoose'
import { expect, onTestFinished, test } from 'vitest'
import { makeFolder } from '../../../test/support/cli.ts'
import { loadConfigFile } from './load.ts'

function load(files) {
  const folder = makeFolder(files)
  onTestFinished(folder.remove)
  return loadConfigFile(join(folder.path, Object.keys(files)[0]))
}

test.each([
  [
    'ts',
    `import { defineConfig } from 'fieldbook'\nconst title: string = 'Shop'\nexport default defineConfig({ title })`,
  ],
  ['js', `export default { title: await Promise.resolve('Shop') }`],
  ['js', `module.exports = { title: 'Shop' }`],
  ['mjs', `import { defineConfig } from 'fieldbook'\nexport default defineConfig({ title: 'Shop' })`],
  ['cjs', `module.exports = require('fieldbook').defineConfig({ title: 'Shop' })`],
])('loads a .%s file', async (extension, text) => {
  expect({ ...(await load({ [`fieldbook.config.${extension}`]: text })) }).toEqual({ title: 'Shop' })
})

test('follows an app’s path aliases to its models', async () => {
  const config = await load({
    'fieldbook.config.ts': `import { Bird } from '@/models/bird'\nexport default { models: [Bird] }`,
    'tsconfig.json': JSON.stringify({ compilerOptions: { paths: { '@/*': ['./src/*'] } } }),
    'src/models/bird.ts': `import 'server-only'\nimport { model, Schema } from 'mongoose'\nexport const Bird = model('Bird', new Schema({}))`,
  })
  expect(config.models[0].base).toBe(mongoose)
})

test('leaves a project its own copy of a package', async () => {
  const config = await load({
    'fieldbook.config.ts': `import mongoose from 'mongoose'\nexport default { title: mongoose.version }`,
    'node_modules/mongoose/index.js': `module.exports = { version: 'their own' }`,
  })
  expect(config.title).toBe('their own')
})
