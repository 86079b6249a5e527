import { ObjectId } from 'mongodb'
import { Mongoose, Schema } from 'mongoose'

/** The hooks, callbacks and methods that have run. */
export const calls: string[] = []
const note = (name) => () => void calls.push(name)

const parameters = { amount: { type: 'integer' } }
const references = { owner: { onDelete: 'cascade' }, keeper: { onDelete: 'unset' } }
const raised = (price, amount = 1000) => (calls.push('raise'), price + amount)

function models(options = {}) {
  const mongoose = new Mongoose()
  const ref = { type: Schema.Types.ObjectId, ref: 'owners' }
  const item = new Schema({
    cell: String,
    name: String,
    price: { type: Number, alias: 'cost' },
    box: { size: String, code: String },
    lines: [{ _id: false, qty: Number, note: String }],
    pin: { type: String, select: false },
    removed: Boolean,
    owner: ref,
    keeper: ref,
  })
  item
    .virtual('cents')
    .get(function () {
      return this.price * 100
    })
    .set(function (cents) {
      this.price = cents / 100
    })
  item.method('raise', function (amount) {
    this.price = raised(this.price, amount)
  })
  const owner = new Schema({ cell: String, name: String })
  for (const schema of [item, owner]) {
    schema.pre('save', note('save'))
    schema.pre('deleteOne', { document: true, query: false }, note('delete'))
  }
  const operations = { raise: { parameters } }
  return {
    models: [
      { model: mongoose.model('items', item, 'items'), operations, references, ...options },
      mongoose.model('owners', owner, 'owners'),
    ],
  }
}

function docTypes() {
  const [text, number] = ['string', 'integer'].map((type) => ({ type, canUpdate: true }))
  const ref = { ref: 'owners', canUpdate: true }
  const policy = { canDeleteDocuments: true, canReplaceDocuments: true }
  const group = (name, types) => ({
    name,
    jsonSchema: {
      type: 'object',
      properties: Object.fromEntries(Object.entries(types).map(([key, type]) => [key, { type }])),
    },
  })
  const items = {
    fields: {
      cell: text,
      name: text,
      price: number,
      box: { ...text, type: 'box' },
      lines: { ...text, type: 'line', isArray: true },
      pin: { ...text, secret: true },
      owner: ref,
      keeper: ref,
    },
    ctor: {
      parameters: { cell: { lookup: 'field' }, name: { lookup: 'field' } },
      implementation: (input) => input,
    },
    operations: {
      raise: { parameters, implementation: (doc, { amount }) => ({ price: raised(doc.price, amount) }) },
    },
    preSave: note('preSave'),
    references,
  }
  return {
    schemaTypes: [
      group('box', { size: 'string', code: 'string' }),
      group('line', { qty: 'integer', note: 'string' }),
    ],
    docTypes: [
      { name: 'items', pluralName: 'items', policy, ...items },
      { name: 'owners', pluralName: 'owners', policy, fields: { cell: text, name: text } },
    ],
    ...Object.fromEntries(
      ['onPreSaveDoc', 'onCreateDoc', 'onUpdateDoc', 'onDeleteDoc'].map((name) => [name, note(name)]),
    ),
  }
}

function resources() {
  const methods = { resourceMethods: ['GET', 'POST'], itemMethods: ['GET', 'PUT', 'PATCH', 'DELETE'] }
  const ref = { type: 'objectid', ref: 'owners' }
  const items = {
    schema: {
      cell: 'string',
      name: 'string',
      price: 'number',
      box: { size: 'string', code: 'string' },
      lines: [{ qty: 'number', note: 'string' }],
      pin: { type: 'string', secret: true },
      owner: ref,
      keeper: ref,
    },
    operations: {
      raise: {
        parameters,
        run: ({ document, input }) => void (document.price = raised(document.price, input.amount)),
      },
    },
    preHandler(req, _res, next) {
      if (req.body.name === 'Free') req.body.price = 0
      next()
    },
    references,
  }
  return {
    domain: {
      items: { ...methods, ...items },
      owners: { ...methods, schema: { cell: 'string', name: 'string' } },
    },
  }
}

const objectIds = {
  keyOf: (cell, n) => `${cell}${'0'.repeat(15)}${n}`,
  idOf: (key) => new ObjectId(key),
  stamps: () => ({}),
}

/** Items and their owners, declared in each way. A cell is eight hex digits, which begin the keys of its documents. */
export const sources = {
  model: { config: models, ...objectIds },
  'soft model': { config: () => models({ softDelete: 'removed' }), ...objectIds },
  'doc type': {
    config: docTypes,
    keyOf: (cell, n) => `${cell}-0000-4000-8000-00000000000${n}`,
    idOf: (key) => key,
    stamps: (docType) => ({ docType, docVersion: 'first' }),
  },
  resource: { config: resources, ...objectIds },
}

export const item = {
  name: 'Lamp',
  price: 10,
  box: { size: 'S', code: 'A' },
  lines: [
    { qty: 1, note: 'x' },
    { qty: 2, note: 'y' },
  ],
}
