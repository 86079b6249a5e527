import { readFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import * as library from './index.ts'

const manual = readFileSync(new URL('../../docs/field-types.md', import.meta.url), 'utf8')

it('runs the examples of the manual, with the results that it shows', () => {
  const code = [...manual.matchAll(/```js\n(.*?)```/gs)]
    .map(([, block]) => block)
    .join('\n')
    .replace(/^import (.*) from 'fieldbook\/types'$/m, 'const $1 = library')
    .replace(/^(.*) \/\/ → (.*)$/gm, 'expect($1).toEqual($2)')
  expect.assertions(manual.split('// →').length - 1)
  new Function('library', 'expect', code)(library, expect)
})

it('lists exactly the core types in the manual', () => {
  const table = manual.split('## Core types')[1].split('\n## ')[0]
  const listed = [...table.matchAll(/`(\w+)`/g)].map(([, name]) => name)
  const core = [...library.coreEnumTypes, ...library.coreSchemaTypes].map(({ name }) => name)
  expect(listed.toSorted()).toEqual(core.toSorted())
})
