import fc from 'fast-check'
import {
  Binary,
  BSON,
  BSONRegExp,
  Decimal128,
  Double,
  Int32,
  Long,
  MinKey,
  ObjectId,
  Timestamp,
  UUID,
} from 'mongodb'
import { expect, test } from 'vitest'
import { pointerTo } from '../../lib/fields/json-patch.ts'
import { onBothVersions } from './versions.ts'

const int32 = fc.integer().map((value) => new Int32(value))
const double = fc.double().map((value) => new Double(value))
const number = fc.oneof(int32, double, fc.integer().map(Long.fromInt))
const scalar = fc.oneof(
  number,
  fc.string(),
  fc.boolean(),
  fc.date({ noInvalidDate: true }),
  fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }).map((value) => Long.fromBigInt(value)),
  fc.integer().map((value) => Decimal128.fromString(`${value}.10`)),
  fc.uint8Array({ maxLength: 5 }).map((bytes) => new Binary(bytes, 128)),
  fc.uuid().map((text) => new UUID(text)),
  fc.constantFrom(
    null,
    new ObjectId('a'.repeat(24)),
    new BSONRegExp('a+', 'i'),
    new Timestamp({ t: 1, i: 2 }),
    new MinKey(),
  ),
)

/** Maps, because their keys keep any order, as BSON's do. */
const mapOf = (members: Record<string, fc.Arbitrary<unknown>>) =>
  fc
    .tuple(fc.record(members), fc.shuffledSubarray(Object.keys(members)))
    .map(([values, keys]) => new Map(keys.map((key) => [key, values[key]])))

const { anything } = fc.letrec((tie) => ({
  anything: fc.oneof(
    { maxDepth: 2 },
    scalar,
    fc.array(tie('anything'), { maxLength: 3 }),
    mapOf(Object.fromEntries(['b', '7', 'a.b', '3'].map((key) => [key, tie('anything')]))),
  ),
}))
/** Mostly what the schema declares, and now and then anything at all. */
const drifting = (declared: fc.Arbitrary<unknown>) => fc.oneof({ arbitrary: declared, weight: 6 }, anything)
const line = mapOf({
  sku: drifting(fc.string()),
  count: drifting(number),
  pin: fc.string(),
  old: anything,
  5: scalar,
})
const documents = mapOf({
  s: drifting(fc.string()),
  n: drifting(number),
  at: drifting(fc.date({ noInvalidDate: true })),
  free: anything,
  hidden: anything,
  group: drifting(mapOf({ s: drifting(fc.string()), n: drifting(number), old: anything })),
  lines: drifting(fc.array(line, { maxLength: 3 })),
  scores: drifting(mapOf({ b: number, 1: number })),
  legacy: anything,
  'dotted.key': scalar,
  9: scalar,
})

const isNumber = (value: any) => ['Int32', 'Double', 'Long'].includes(value?._bsontype)

/** Each edit that a form could make, with the same edit made by hand on the stored document. */
function editsOf(document: Map<string, any>) {
  const edits: { step: object; apply(): void }[] = []
  const visit = (holder: any, path: string[]) => {
    if (Array.isArray(holder) && path.join() === 'lines' && holder.every((item) => item instanceof Map)) {
      if (holder.length > 1) {
        edits.push({
          step: { op: 'move', from: '/lines/0', path: '/lines/1' },
          apply: () => holder.splice(1, 0, holder.shift()),
        })
        edits.push({ step: { op: 'remove', path: '/lines/0' }, apply: () => holder.shift() })
      }
      holder.forEach((item, place) => visit(item, [...path, String(place)]))
    }
    if (!(holder instanceof Map)) return
    const isFree = path[0] === 'free'
    for (const [key, value] of holder) {
      const pointer = pointerTo([...path, key])
      const replace = (sent: unknown, stored: unknown) =>
        edits.push({
          step: { op: 'replace', path: pointer, value: sent },
          apply: () => holder.set(key, stored),
        })
      const isText = isFree ? typeof value === 'string' : key === 's' || key === 'sku'
      if (isText) replace('edited text', 'edited text')
      if (isNumber(value) && (isFree || key === 'n' || key === 'count' || path[0] === 'scores'))
        replace(12345, new value.constructor(12345))
      if (isText) edits.push({ step: { op: 'remove', path: pointer }, apply: () => holder.delete(key) })
      if (isFree || (path.length === 0 && ['free', 'group', 'lines', 'scores'].includes(key)))
        visit(value, [...path, key])
    }
  }
  visit(document, [])
  return edits
}

onBothVersions(
  (mongoose) => {
    const { Mixed } = mongoose.Schema.Types
    const schema = new mongoose.Schema(
      {
        s: String,
        n: Number,
        at: Date,
        free: Mixed,
        hidden: { type: Mixed, select: false },
        level: { type: Number, default: 1 },
        group: { s: String, n: Number },
        lines: [{ sku: String, count: Number, pin: { type: String, select: false } }],
        scores: { type: Map, of: Number },
      },
      { versionKey: false },
    )
    return { models: [mongoose.model('Sample', schema)] }
  },
  (setting) => {
    test('a random edit of a random document changes that value, and not one byte besides', async () => {
      const { app } = setting
      const samples = app.db.collection<any>('samples')
      let edited = 0
      const property = fc.asyncProperty(documents, fc.nat(), async (members, choice) => {
        const _id = new ObjectId()
        const document = new Map<string, unknown>([['_id', _id], ...structuredCopy(members)])
        await samples.insertOne(document, { forceServerObjectId: true })
        const edits = editsOf(document)
        const edit = edits[choice % edits.length]
        const reply = await app.patch(
          `samples/${_id}`,
          edit ? [edit.step] : (await app.get(`samples/${_id}`)).item,
        )
        expect([reply.status, reply.body._error, edit?.step]).toEqual([200, undefined, edit?.step])
        edit?.apply()
        if (edit) edited++
        const stored: Buffer = await samples.findOne({ _id }, { raw: true })
        expect([edit?.step, stored.toString('latin1')]).toEqual([
          edit?.step,
          Buffer.from(BSON.serialize(document)).toString('latin1'),
        ])
      })
      await fc.assert(property, {
        seed: 20_261_221,
        numRuns: 320,
        endOnFailure: true,
      })
      expect(edited).toBeGreaterThan(100)
    }, 120_000)
  },
)

function structuredCopy(value: any): any {
  if (value instanceof Map) return new Map([...value].map(([key, inner]) => [key, structuredCopy(inner)]))
  return Array.isArray(value) ? value.map(structuredCopy) : value
}
