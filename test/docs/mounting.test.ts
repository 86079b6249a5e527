import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { root } from '../support/cli.ts'

const read = (...path: string[]) => readFileSync(join(root, ...path), 'utf8')
const linesOf = (code: string) => code.split('\n').flatMap((line) => line.trim() || [])
const examples = [...read('docs/mounting.md').matchAll(/```\w+\n(.*?)```/gs)].map(([, code]) => linesOf(code))

// `npm run test:long` runs those applications.
test.each(examples)('the lines under %s stand in that file, in their order', (comment, ...lines) => {
  let rest = linesOf(read('test/apps/hosts', comment.replace('// ', '')))
  for (const line of lines) {
    expect(rest).toContain(line)
    rest = rest.slice(rest.indexOf(line) + 1)
  }
})
