import { Mongoose, Schema } from 'mongoose'
import { afterAll, beforeAll, beforeEach } from 'vitest'
import { startApp, type App } from '../harness.ts'

/** What the model's save hook does, for a test to change. */
export const hooks = { beforeSave: async (_name: string): Promise<unknown> => undefined }

const schema = new Schema({
  name: { type: String, required: true },
  email: { type: String, unique: true, sparse: true, lowercase: true },
  age: { type: Number, min: 0 },
  team: String,
  salary: Number,
  address: { city: String, postCode: String },
  seenAt: Date,
  ledger: Schema.Types.BigInt,
  password: { type: String, select: false },
})
schema.pre('save', async function () {
  await hooks.beforeSave(this.name)
})
schema.methods.growOlder = function (years: number) {
  if (this.age === undefined) throw new Error('Nobody knows their age.')
  this.age += years
}

const config = {
  limits: { importBytes: 100_000 },
  models: [
    {
      model: new Mongoose().model('Person', schema, 'people'),
      operations: { growOlder: { parameters: { years: { type: 'integer', isRequired: true } } } },
    },
  ],
  docTypes: [
    {
      name: 'member',
      pluralName: 'members',
      fields: {
        name: { type: 'string', isRequired: true },
        level: { type: 'integer' },
        note: { type: 'string', canUpdate: true },
      },
      ctor: {
        parameters: { nickname: { type: 'string', isRequired: true } },
        implementation: ({ nickname }: any) => ({ name: nickname, level: 1 }),
      },
      policy: { canDeleteDocuments: true },
    },
  ],
  domain: {
    notes: {
      resourceMethods: ['GET', 'POST'],
      itemMethods: ['GET', 'PATCH', 'DELETE'],
      schema: { text: 'string', stamp: 'string' },
      preHandler(req: any, res: any, next: () => void) {
        if (req.headers['x-pass'] !== 'yes') return res.status(403).json({ error: 'No pass.' })
        req.body.stamp = 'passed'
        next()
      },
    },
  },
  roleTypes: [
    {
      name: 'lead',
      docPermissions: {
        Person: {
          query: { fieldsTreatment: 'blacklist', fields: ['salary'] },
          update: true,
          rows: { team: 'red' },
        },
      },
    },
    { name: 'typist', docPermissions: { Person: { create: true } } },
    { name: 'viewer', docPermissions: { Person: { query: true } } },
  ],
}

/** One app for a test file, with these people at the start of each test. */
export function useShop(people: object[]) {
  const shop = {
    app: undefined as unknown as App,
    people: (filter = {}) =>
      shop.app.db
        .collection('people')
        .find(filter, { sort: { name: 1 }, projection: { _id: 0, __v: 0 } })
        .toArray(),
    activity: async () => (await shop.app.get('_/changes')).items,
  }
  beforeAll(async () => {
    shop.app = await startApp(config)
    await shop.app.db.collection('people').createIndex({ email: 1 }, { unique: true, sparse: true })
  })
  afterAll(() => shop.app.close())
  beforeEach(async () => {
    hooks.beforeSave = async () => undefined
    await Promise.all(
      ['people', 'members', 'notes', 'fieldbook_changes'].map((name) =>
        shop.app.db.collection(name).deleteMany(),
      ),
    )
    await shop.app.db.collection('people').insertMany(people.map((person) => ({ ...person })))
  })
  return shop
}
