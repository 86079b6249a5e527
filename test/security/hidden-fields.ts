import { Mongoose } from 'mongoose'

/** `none` is the control: nothing is hidden there, so every way of reading must tell. */
export const hidings = [
  'none',
  'secret',
  'blacklist',
  'whitelist',
  'rows',
  'undeclared',
  'mixture',
  'mask',
] as const
export const sources = ['docType', 'model', 'domain'] as const
export const cells = sources.flatMap((source) =>
  hidings.map((hiding) => ({ source, hiding, name: `${source}_${hiding}s`.toLowerCase() })),
)

/** What is to be hidden is `code`, `grade`, `box.code` and the file `scan` of the document called Bea. */
export const hiddenPaths = ['code', 'grade', 'box.code', 'scan']
const grades = ['yes', 'no']
const mongoose = new Mongoose()

const arranged = { sort: 'code', layout: [{ fields: ['code'] }, { fields: ['name'], when: { code: 'a' } }] }

/** No condition of the config can name a secret or an undeclared field. */
const conditional = (hiding) => ({
  unlock: { when: ['secret', 'undeclared'].includes(hiding) ? {} : { code: 'alpha-canary' }, run() {} },
})

function docType({ name, hiding }) {
  const secret = hiding === 'secret'
  const text = { type: 'string', canUpdate: true }
  const hidden = hiding !== 'undeclared' && {
    code: { ...text, secret, example: 'documented-canary' },
    grade: { ...text, type: 'yesNo', secret },
    scan: { ...text, secret },
  }
  return {
    name,
    pluralName: name,
    ...(hidden && {
      labelField: 'code',
      files: { scan: { store: name } },
      ...(hiding !== 'secret' && arranged),
    }),
    policy: { canFetchWholeCollection: true, canDeleteDocuments: true },
    fields: { name: text, team: text, mood: { ...text, type: 'yesNo' }, parent: { ref: name }, ...hidden },
    ...(hidden && {
      calculatedFields: { echo: { type: 'string', inputFields: ['code'], value: ({ code }) => `${code}!` } },
    }),
    operations: conditional(hiding),
    filters: {
      early: { implementation: () => (hidden ? { code: { $lt: 'c' } } : (document) => document.code < 'c') },
    },
  }
}

function model({ name, hiding }) {
  const select = hiding !== 'secret'
  const declares = hiding !== 'undeclared'
  const schema = new mongoose.Schema(
    {
      name: String,
      team: String,
      mood: { type: String, enum: { values: grades, message: '{VALUE} is not a mood' } },
      parent: { type: mongoose.Schema.Types.ObjectId, ref: name },
      box: { size: String, ...(declares && { code: { type: String, select } }) },
      ...(declares && {
        code: { type: String, select, default: 'documented-canary' },
        grade: { type: String, select, enum: grades },
        scan: { type: String, select },
      }),
    },
    { timestamps: true },
  )
  schema.virtual('echo').get(function () {
    return `${this.code}!`
  })
  schema.pre('validate', function () {
    if (this.name === 'Refused')
      throw new Error(`Not with the code ${this.get('code', null, { strict: false })}`)
  })
  schema.method('tell', async function () {
    return { text: `It is ${this.get('code', null, { strict: false })}`, self: [this], copy: this.toObject() }
  })
  return {
    model: mongoose.model(name, schema, name),
    ...(declares && {
      labelField: 'code',
      files: { scan: { store: name } },
      ...(hiding !== 'secret' && arranged),
      filters: { early: { where: () => ({ code: { $lt: 'c' } }) } },
    }),
    operations: { tell: {}, ...conditional(hiding) },
  }
}

function resource({ name, hiding }) {
  const secret = hiding === 'secret'
  const declares = hiding !== 'undeclared'
  return {
    resourceMethods: ['GET', 'POST'],
    itemMethods: ['GET', 'PUT', 'PATCH', 'DELETE'],
    ...(declares && {
      labelField: 'code',
      files: { scan: { store: name } },
      ...(hiding !== 'secret' && arranged),
    }),
    operations: conditional(hiding),
    schema: {
      name: 'string',
      team: 'string',
      mood: { type: 'string', enum: grades },
      parent: { type: 'objectid', ref: name },
      box: { size: 'string', ...(declares && { code: { type: 'string', secret } }) },
      ...(declares && {
        code: { type: 'string', secret, default: 'documented-canary' },
        grade: { type: 'string', secret, enum: grades },
        scan: { type: 'string', secret },
      }),
    },
  }
}

function permission({ source, hiding }) {
  const writes = { create: true, update: true, delete: true, approve: true }
  const stored = (paths) => paths.filter((path) => source !== 'docType' || !path.startsWith('box'))
  // The calculated field is granted, and must go because its input is not.
  const listed = stored([
    'name',
    'team',
    'mood',
    'parent',
    'box.size',
    ...(source === 'domain' ? [] : ['echo']),
  ])
  const limits = {
    blacklist: { query: { fieldsTreatment: 'blacklist', fields: stored(hiddenPaths) } },
    whitelist: { query: { fieldsTreatment: 'whitelist', fields: listed } },
    mask: {
      query: { fieldsTreatment: 'blacklist', fields: stored(hiddenPaths) },
      reveal: stored(hiddenPaths),
    },
    rows: { rows: { team: 'ours' } },
    mixture: { rows: { team: 'ours' } },
  }
  return { query: true, ...writes, ...limits[hiding] }
}

/** Hides a neighbour of the hidden values as well, and lets that be revealed. Where no field is hidden, `code` may be too. */
function revealing(cell) {
  const { query, rows } = permission(cell)
  const { fieldsTreatment = 'blacklist', fields = [] } = query === true ? {} : query
  const box = fieldsTreatment === 'blacklist' ? 'box' : 'box.size'
  const reveal = [
    cell.source === 'docType' ? 'mood' : box,
    ...(['none', 'rows'].includes(cell.hiding) ? ['code'] : []),
  ]
  const listed =
    fieldsTreatment === 'blacklist' ? [...fields, ...reveal] : fields.filter((path) => !reveal.includes(path))
  return { query: { fieldsTreatment, fields: listed }, rows, reveal }
}

const role = (name, granted, permit = permission) => ({
  name,
  docPermissions: Object.fromEntries(granted.map((cell) => [cell.name, permit(cell)])),
})
const from = (source) => cells.filter((cell) => cell.source === source)

/** Nothing of a desk is hidden, and its method hands out the documents of another model. */
const desk = new mongoose.Schema({}).method('fetch', async (name) => {
  const find = () => mongoose.model(name).find().select('+code +grade +box.code').sort('_id')
  return { live: await find(), lean: await find().lean() }
})
const desks = {
  model: mongoose.model('desks', desk, 'desks'),
  operations: { fetch: { parameters: { name: { type: 'string' } } } },
}

/** One collection for each source and way of hiding, and the role `reader` from which it is hidden. */
export const config = {
  mcp: true,
  // One each, since a file that shows in one collection may be used in all that share its store.
  stores: Object.fromEntries(cells.map(({ name }) => [name, { gridfs: 'scans' }])),
  docTypes: from('docType').map(docType),
  models: [...from('model').map(model), desks],
  domain: Object.fromEntries(from('domain').map((cell) => [cell.name, resource(cell)])),
  roleTypes: [
    role('reader', [...cells, { name: 'desks' }]),
    role('revealer', cells, revealing),
    {
      name: 'asker',
      docPermissions: Object.fromEntries(
        cells.map(({ name }) => [name, { ...permission({}), needsApproval: true }]),
      ),
    },
    // One role shows every field of some rows, and this one some fields of every row.
    role(
      'second',
      cells.filter(({ hiding }) => hiding === 'mixture').map((cell) => ({ ...cell, hiding: 'blacklist' })),
    ),
  ],
}
