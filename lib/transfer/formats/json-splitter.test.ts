import fc from 'fast-check'
import { expect, test } from 'vitest'
import { JsonSplitter } from './json-splitter.ts'

const text = fc.string({ unit: fc.constantFrom(...'"\\{}[],a \n') })
const documents = fc.array(
  fc.dictionary(text, fc.oneof(text, fc.jsonValue({ maxDepth: 2 })), { maxKeys: 3 }),
  { maxLength: 4 },
)

test('documents come out whole, wherever the text is cut', () => {
  const property = fc.property(
    documents,
    fc.boolean(),
    fc.integer({ min: 1, max: 9 }),
    (values, isArray, size) => {
      const texts = values.map((value) => JSON.stringify(value, null, 1))
      const whole = isArray ? `[${texts.join(',')}]` : texts.join('\n')
      const splitter = new JsonSplitter(isArray)
      const pieces = whole.match(new RegExp(`.{1,${size}}`, 'gs')) ?? []
      expect(pieces.flatMap((piece) => splitter.write(piece))).toEqual(texts)
      expect(splitter.isComplete).toBe(true)
    },
  )
  fc.assert(property, { seed: 8, numRuns: 300 })
})
