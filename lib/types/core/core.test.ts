import fc from 'fast-check'
import { expect, it } from 'vitest'
import { coreEnumTypes, coreSchemaTypes, deepClone, TypeSystem } from '../index.ts'

const types = new TypeSystem({ enumTypes: coreEnumTypes, schemaTypes: coreSchemaTypes })
const accepts = (name, value) => types.validateFieldValue(name, value).validated

it('has 43 documented types whose examples and test cases hold', () => {
  // A start trusts the core types themselves. Copies get every check.
  const checked = new TypeSystem({
    enumTypes: deepClone(coreEnumTypes),
    schemaTypes: deepClone(coreSchemaTypes),
    validateDocs: true,
  })
  expect([checked.getPatchedEnumTypes().length, checked.getPatchedSchemaTypes().length]).toEqual([9, 34])
})

it.each([
  ['boolean', [true, false], ['true', 1]],
  ['yesNo', ['yes', 'no'], [true]],
  ['dayOfWeek', ['su', 'th'], ['Su']],
  ['monthOfYear', ['jan', 'sep'], ['sept']],
  ['countryCode', ['gb', 'sj'], ['uk', 'en', 'GB']],
  ['currencyCode', ['eur', 'btc', 'hrk', 'xxx'], ['EUR']],
  ['languageCode', ['en', 'en-gb', 'zh-tw'], ['en-GB']],
  ['callingCode', ['1', '44', '599', '997'], ['044', '1268', 44]],
  [
    'timeZone',
    ['etc/utc', 'etc/gmt', 'etc/gmt-14', 'etc/gmt+12', 'europe/kiev', 'europe/kyiv'],
    ['utc', 'etc/gmt+13'],
  ],
  ['shortString', ['😀'.repeat(20)], ['😀'.repeat(21)]],
  ['float', [0, -0.5], [NaN, Infinity]],
  ['positiveInteger', [1], [0]],
  ['positiveIntegerOrZero', [0], [-1]],
  ['negativeInteger', [-1], [0]],
  ['negativeIntegerOrZero', [0], [1]],
  ['positiveFloat', [0.001], [0]],
  ['positiveFloatOrZero', [0], [-0.001]],
  ['negativeFloat', [-0.001], [0]],
  ['negativeFloatOrZero', [0], [0.001]],
])('%s takes %j and refuses %j', (name, valid, invalid) => {
  expect([...valid, ...invalid].filter((value) => accepts(name, value))).toEqual(valid)
})

it('has no type that takes null', () => {
  expect([...coreEnumTypes, ...coreSchemaTypes].filter(({ name }) => accepts(name, null))).toEqual([])
})

it('takes every real moment, at every real offset', () => {
  const moment = fc.date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true })
  fc.assert(
    fc.property(moment, fc.constantFrom('-12:00', '-03:30', '+00:00', '+05:45', '+14:00'), (date, offset) => {
      const clock = date.toISOString().slice(0, 19)
      expect(accepts('dateTimeUtc', `${clock}Z`)).toBe(true)
      expect(accepts('dateTimeLocal', { dateTime: clock + offset, timeZone: 'etc/utc', captured: 0 })).toBe(
        true,
      )
    }),
    { seed: 7 },
  )
})

it('takes exactly one check digit for any card number', () => {
  fc.assert(
    fc.property(fc.stringMatching(/^\d{7,18}$/), (digits) => {
      expect([...'0123456789'].filter((last) => accepts('paymentCardNo', digits + last))).toHaveLength(1)
    }),
    { seed: 7 },
  )
})
