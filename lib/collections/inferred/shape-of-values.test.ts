import fc from 'fast-check'
import { Decimal128, Double, Int32, Long, ObjectId, Timestamp, UUID } from 'mongodb'
import { describe, expect, test } from 'vitest'
import { Decoder } from '../../fields/decoder.ts'
import { encodeValue } from '../../fields/encoder.ts'
import { typeIssues } from '../../fields/shape-issues.ts'
import { bytesOf, snapshotOf } from '../../fields/bson/stored.ts'
import { isCredentialName } from '../secrets/credentials.ts'
import { inferShape } from './shape-of-values.ts'

const stored = (document) => snapshotOf(bytesOf(document)).document
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index))
const fieldFor = (values, name = 'v') =>
  inferShape(values.map((value) => stored({ [name]: value }))).shape.fields[1] as any

describe('the shape of a field', () => {
  test.each([
    ['text and null', ['a', null], { kind: 'text', nullable: true }],
    ['Int32', [new Int32(1)], { kind: 'number' }],
    ['Double', [new Double(1)], { kind: 'number', storedAs: 'double' }],
    ['Int64', [Long.fromInt(1)], { kind: 'long' }],
    ['Int32 and a huge Int64', [1, Long.fromString('9007199254740993')], { kind: 'long' }],
    ['Decimal128', [Decimal128.fromString('4.10')], { kind: 'decimal' }],
    ['UUID', [new UUID()], { kind: 'uuid' }],
    ['only null', [null], { kind: 'any' }],
    ['a timestamp', [new Timestamp({ t: 1, i: 1 })], { kind: 'any' }],
    ['lists', [[], [new Date()]], { kind: 'array', items: { kind: 'date' } }],
    ['text and numbers', ['a', 'b', 1], { branches: [{ label: 'Text' }, { label: 'Number' }] }],
    ['kinds that both travel as text', ['a', new Date()], { kind: 'any' }],
    ['one stray in 200', [...times(199, (n) => n), '7'], { kind: 'number' }],
    ['a few repeated words', times(10, (n) => (n % 2 ? 'on' : 'off')), { kind: 'enum', open: true }],
    ['words seen once', ['on', 'off'], { kind: 'text' }],
    ['ids as keys', [{ [new ObjectId().toHexString()]: 1 }], { kind: 'map', values: { kind: 'number' } }],
    ['days as keys', [{ '2024-01-01': true }, {}], { kind: 'map', values: { kind: 'boolean' } }],
    ['another key each time', times(40, (n) => ({ [`user${n}`]: 1 })), { kind: 'map' }],
    ['only empty objects', [{}], { kind: 'object', open: true }],
  ])('%s', (_, values, shape) => {
    expect(fieldFor(values).shape).toMatchObject(shape)
  })

  test('has no rule that is a guess', () => {
    const { shape } = inferShape(times(50, (n) => stored({ _id: n, age: 30, name: `n${n}` })))
    expect(shape.fields.slice(1)).toEqual([
      { name: 'age', label: 'Age', shape: { kind: 'number', nullable: true } },
      { name: 'name', label: 'Name', shape: { kind: 'text', nullable: true } },
    ])
  })
})

describe('credentials', () => {
  const names = 'password passwordHash hashed_password PASSWD userpassword pwd apiKey API_KEY APIKey salt'
  const oneTime = 'resetKey activationCode emailVerificationHash resetLink twoFactorCode securityAnswer'
  test.each(`${names} ${oneTime} resetToken refresh_tokens clientSecret totpSecret recoveryCodes`.split(' '))(
    '%s is one',
    (name) => expect(isCredentialName(name)).toBe(true),
  )

  const others = 'passport passenger compass secretary key sortKey passwordChangedAt tokenCount shipping hash'
  const aboutOthers = 'pinColor tokenAddress tokenPrice passMark saltLevel postCode confirmationCode'
  test.each(`${others} ${aboutOthers}`.split(' '))('%s is not', (name) =>
    expect(isCredentialName(name)).toBe(false),
  )

  test('are known by their values too', () => {
    expect(fieldFor(['$2b$10$abcdefghijklmnopqrstuv']).secret).toBe(true)
    expect(fieldFor(['postgres://shop:hunter2@db.example.com/shop']).secret).toBe(true)
    expect(fieldFor(['https://example.com:8080/a@b']).secret).toBeUndefined()
    expect(fieldFor([true, false], 'secret').secret).toBeUndefined()
  })

  test('leave no value in the shape, and none on the wire', () => {
    const documents = times(20, (n) =>
      stored({
        password: n % 2 ? 'hunter2' : 'hunter3',
        logins: [{ at: new Date(0), token: 'hunter4' }],
        byDevice: { [new ObjectId().toHexString()]: { secret: 'hunter5' } },
        mixed: n % 2 ? 'plain' : { apiKey: 'hunter6' },
      }),
    )
    const { shape } = inferShape(documents)
    expect(JSON.stringify([shape, documents.map((one) => encodeValue(one, shape))])).not.toContain('hunter')
  })
})

test('sampled documents fit their shape, and come back from the wire unchanged', () => {
  const scalar = fc.oneof(
    fc.constant(null),
    fc.boolean(),
    fc.string(),
    fc.integer(),
    fc.double().map((number) => new Double(number)),
    fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }).map((whole) => Long.fromBigInt(whole)),
    fc.date({ noInvalidDate: true }),
    fc.uuid().map((text) => new UUID(text)),
  )
  const key = fc.constantFrom('a', 'b', 'c', 'x.y', '2024')
  const { object } = fc.letrec((tie) => ({
    value: fc.oneof({ maxDepth: 2 }, scalar, fc.array(tie('value'), { maxLength: 2 }), tie('object')),
    object: fc.dictionary(key, tie('value'), { maxKeys: 3, noNullPrototype: true }),
  }))
  fc.assert(
    fc.property(fc.array(object, { minLength: 1, maxLength: 4 }), (plain) => {
      const documents = plain.map(stored)
      const { shape } = inferShape(documents)
      for (const document of documents) {
        expect(typeIssues(document, shape)).toEqual([])
        expect(new Decoder().decode(encodeValue(document, shape), shape, document)).toBe(document)
      }
    }),
    { seed: 1, numRuns: 300 },
  )
})
