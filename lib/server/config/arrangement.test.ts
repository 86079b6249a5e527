import { Mongoose, Schema } from 'mongoose'
import { expect, test } from 'vitest'
import { iconOf } from '../../collections/options/icon.ts'
import { compileConfig, type ConfigError } from './compile.ts'

function mistakesOf(options: object) {
  const schema = new Schema({
    status: { type: String, enum: ['open', 'paid'] },
    total: Number,
    parent: { type: Schema.Types.ObjectId, ref: 'Order' },
    pin: { type: String, select: false },
    box: { size: Number },
    lines: [{ sku: String }],
  })
  schema.virtual('double').get(() => 2)
  try {
    compileConfig({ models: [{ model: new Mongoose().model('Order', schema), ...options }] })
    return []
  } catch (error) {
    return (error as ConfigError).problems.map(({ place, message, hint }) => `${place}: ${message} | ${hint}`)
  }
}

const section = (more: object) => ({ layout: [{ fields: ['total'], ...more }] })

test('sound options pass', () => {
  const when = { $or: [{ status: { $in: ['paid', null] } }, { 'lines.sku': 'a', 'box.size': { $gt: 1 } }] }
  const layout = [{ title: 'Box', fields: ['box.size', 'pin', 'double'], tab: 'More', collapsed: true, when }]
  expect(mistakesOf({ group: 'Sales', icon: 'truck', sort: '-total box.size', layout })).toEqual([])
})

test.each([
  [{ icon: 'truk' }, 'icon: "truk" is not an icon | Did you mean "truck"?'],
  [{ sort: '-totl' }, 'sort: "totl" is not a field | Did you mean "total"?'],
  [{ sort: 'double' }, 'sort: "double" is calculated'],
  [{ sort: 'box' }, 'sort: "box" holds objects'],
  [{ sort: 'pin' }, 'sort: You may not use the field "pin"'],
  [section({ colapsed: true }), 'Did you mean "collapsed"?'],
  [section({ collapsed: true }), 'layout[0]: is collapsed, and has no title'],
  [section({ tab: 'A', side: true }), 'layout[0]: has both tab and side'],
  [section({ fields: ['box.sise'] }), 'fields: "box.sise" is not a field | Did you mean "box.size"?'],
  [section({ fields: ['total', 'total'] }), '"total" is named twice'],
  [section({ fields: ['lines.sku'] }), 'which is edited as a whole | Name "lines".'],
  [section({ when: { status: 'payd' } }), 'which it cannot hold | Did you mean "paid"?'],
  [section({ when: { total: '5' } }), 'when: compares "total" with "5", which it cannot hold'],
  [section({ when: { 'parent.total': 5 } }), 'follows no reference'],
  [section({ when: { pin: '1' } }), 'cannot hold "pin", which is secret'],
  [section({ when: { double: 2 } }), 'which is calculated on the server'],
  [section({ when: { status: { $regex: 'p' } } }), 'cannot hold $regex'],
  [section({ when: { $text: { $search: 'p' } } }), 'cannot hold $text'],
  [section({ when: { parent: { $eq: { $me: 'id' } } } }), 'A form has no $me'],
  [section({ when: { status: { $in: 'paid' } } }), '$in of "status" needs a list'],
  [section({ when: { $or: { total: 1 } } }), '$or needs a list'],
  [section({ when: { total: { $gt: new Date(0) } } }), 'Use text, a number'],
  [section({ when: { status: /p/ } }), 'Use text, a number'],
])('%j is reported', (options, expected) => {
  expect(mistakesOf(options)).toEqual([expect.stringContaining(expected)])
})

test.each([
  ['orders', 'shopping-cart'],
  ['product_reviews', 'star'],
  ['blogCategories', 'folder'],
  ['addresses', 'map-pin'],
  ['borders', 'table'],
])('%s is guessed to be %s', (name, icon) => {
  expect(iconOf({ name }).name).toBe(icon)
})
