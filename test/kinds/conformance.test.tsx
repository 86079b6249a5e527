import { QueryClient, QueryClientProvider } from '@tanstack/react-query'
import { Ajv2020 } from 'ajv/dist/2020.js'
import addFormats from 'ajv-formats'
import { Mongoose, Schema } from 'mongoose'
import { renderToStaticMarkup } from 'react-dom/server'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { ExampleValues } from '@/components/docs/collection/example-values'
import { outlineOfShape } from '@/components/docs/shape-outline'
import { problemsIn } from '@/components/fields/check'
import { blankOf, kindOf } from '@/components/fields/kinds'
import * as views from '@/components/fields/kinds/all'
import { filterOperatorsOf } from '@/components/fields/operators'
import { minuteOf, periodShape } from '@/components/fields/periods'
import { ValueCell } from '@/components/fields/value-cell'
import { ValueInput } from '@/components/fields/value-input'
import { ManifestContext, manifestIn } from '@/lib/client/data/manifest'
import { configSource } from '@/lib/collections/inferred/config-source'
import { shapeOfModel } from '@/lib/collections/models/describe/shape'
import { documentOf } from '@/lib/fields/bson/bson-reader'
import { bytesOf } from '@/lib/fields/bson/stored'
import { jsonSchemaOf } from '@/lib/fields/json-schema'
import * as kinds from '@/lib/fields/kinds/all'
import { concreteShapes, expectedOf, fits } from '@/lib/fields/registry'
import { startApp, type App } from '../harness.ts'
import { fixtures } from './fixtures.ts'

let app: App
let manifest

/** One collection for each kind, named after it, with the one field `value`. */
beforeAll(async () => {
  const mongoose = new Mongoose()
  const models = Object.entries(fixtures).map(([kind, { path }]) => {
    const schema = new Schema({}, { versionKey: false })
    return mongoose.model(kind, schema.add({ value: path(schema) }), kind)
  })
  app = await startApp({ models })
  manifest = manifestIn((await app.get('_/manifest')).body)
})
afterAll(() => app.close())

const valueShapeIn = (shape) => shape.fields.find(({ name }) => name === 'value').shape
const textOf = (html) => html.replace(/<[^>]*>/g, '')

test('every kind has a server half, a view half and a fixture', () => {
  const names = Object.keys(fixtures).sort()
  expect([Object.keys(kinds).sort(), Object.keys(views).sort()]).toEqual([names, names])
})

describe.each(Object.entries(fixtures))('%s', (kind, { stored, wire, misfit, shown, introspected }) => {
  let shape
  let id
  const collection = () => app.db.collection(kind)
  const storedBytes = async () => {
    const raw = await collection().find({}, { raw: true }).toArray()
    return raw.map((bytes) => bytesOf({ value: documentOf(bytes).value }))
  }
  const dryRun = (value) => app.post(kind, { value }, { query: { dryRun: true } })

  beforeAll(async () => {
    shape = valueShapeIn(manifest.collections.find(({ name }) => name === kind).shape)
    id = (await app.post(kind, { value: wire })).item._id
  })

  describe('on the server', () => {
    test('is made by its Mongoose path, stored with its type, and read back as it was sent', async () => {
      expect(shape.kind).toBe(kind)
      expect(await storedBytes()).toEqual([bytesOf({ value: stored })])
      expect((await app.get(`${kind}/${id}`)).item.value).toEqual(wire)
    })

    test('refuses a misfit, and says what it expects', async () => {
      const { status, body } = await app.put(`${kind}/${id}`, { value: misfit })
      expect([status, body._issues]).toEqual([400, [{ value: expectedOf(shape) }]])
    })

    test('has a sample that fits', () => {
      const [{ shape: concrete, kind: half }] = concreteShapes(shape)
      expect(
        fits(
          half.sample(concrete, () => undefined),
          shape,
        ),
      ).toBe(true)
    })

    test('has a JSON Schema that takes its value, and no misfit', () => {
      const [{ shape: concrete }] = concreteShapes(shape)
      const takes = addFormats(new Ajv2020()).compile(jsonSchemaOf(concrete))
      expect([takes(wire), takes(misfit)]).toEqual([true, kind === 'any'])
    })

    test.each(['csv', 'xlsx', 'json'])('comes back from a %s file', async (format) => {
      const file = (await app.get(`_/export/${kind}`, { format })).bytes
      await collection().updateMany({}, { $unset: { value: true } })
      const reply = await app.post(`_/import/${kind}`, file, { query: { format } })
      expect(await storedBytes(), reply.text).toEqual([bytesOf({ value: stored })])
    })

    test('is written by introspect as a path that is read as the same kind', () => {
      const source = configSource([app.runtime.collections.get(kind)], { title: kind })
      const body = source.replace(/^import .*/m, '').replace('export default', 'return')
      const [{ model }] = new Function('mongoose', body)(new Mongoose()).models
      expect(valueShapeIn(shapeOfModel(model).shape).kind).toBe(introspected ?? kind)
    })
  })

  describe('in the console', () => {
    test('has a cell that shows its value, and marks a misfit', () => {
      const cell = (value) => renderToStaticMarkup(<ValueCell shape={shape} value={value} />)
      expect(textOf(cell(wire))).toContain(shown)
      expect([wire, misfit].map((value) => cell(value).includes('Does not fit'))).toEqual([false, true])
    })

    test('has an input that holds its value', () => {
      const input = (value) =>
        renderToStaticMarkup(
          <QueryClientProvider client={new QueryClient()}>
            <ManifestContext value={manifest}>
              <ValueInput shape={shape} value={value} label="Value" onChange={() => {}} />
            </ManifestContext>
          </QueryClientProvider>,
        )
      expect(input(wire)).toMatch(/<(input|select|button)/)
      expect(input(wire)).toContain(shown)
      expect(input(wire)).not.toContain('Replace')
      expect(input(wire)).not.toBe(input(undefined))
    })

    test('finds no problem with its value or its blank, and one with a misfit', () => {
      const counts = [wire, blankOf(shape), misfit].map((value) => problemsIn(shape, value).length)
      expect(counts).toEqual([0, 0, kind === 'any' ? 0 : 1])
    })

    test('has a name in the docs, and an example that the server takes', async () => {
      expect(outlineOfShape(shape).noun).toContain(kindOf(shape).noun)
      const example = new ExampleValues([]).value({ shape }, undefined)
      expect(problemsIn(shape, example)).toEqual([])
      expect((await dryRun(example)).item.value).toMatchObject(example)
    })

    test('has filters that the server takes, and that are read back as themselves', async () => {
      const operators = filterOperatorsOf(shape)
      const found = {}
      for (const operator of operators) {
        const operand = operator.operand && operandFor(operator.operand)
        const condition = operator.toCondition(operand)
        expect(operators.filter((each) => each.fromCondition(condition))).toEqual([operator])
        expect(operator.fromCondition(condition)).toEqual(operator.operand ? { operand } : {})
        const { status, text, items } = await app.get(kind, { where: { value: condition } })
        expect(status, text).toBe(200)
        found[operator.id] = items.length
      }
      const expected = {
        empty: 0,
        filled: 1,
        eq: 1,
        ne: 0,
        during: 1,
        outside: 0,
        in: 1,
        nin: 0,
        gte: 1,
        gt: 0,
        lte: 1,
        lt: 0,
      }
      expect({ ...expected, ...found }).toMatchObject(expected)
      expect(found).toHaveProperty('filled')
    })

    /** The stored value or its first item, where the operator asks for such. */
    function operandFor(operand) {
      if (operand.kind === 'array') return [operandFor(operand.items)]
      const own = Array.isArray(wire) ? wire[0] : wire
      if (operand === periodShape) return minuteOf(Date.parse(own))
      return problemsIn(operand, own).length === 0 ? own : kindOf(operand).example(operand)
    }

    if (kindOf({ kind })?.chart)
      test('has a chart whose bar finds its document', async () => {
        const { item } = await app.get(`_/insights/${kind}`, { field: 'value' })
        const bar = item.bars.find(({ count }) => count === 1)
        expect((await app.get(kind, { where: bar.where })).items).toHaveLength(1)
      })
  })
})
