import { ObjectId } from 'mongodb'
import { beforeEach, expect, test } from 'vitest'
import { onBothVersions } from './versions.ts'

onBothVersions(
  (mongoose, hook) => {
    const { Schema } = mongoose
    const owner = new Schema({
      name: String,
      pay: Number,
      pin: { type: String, select: false },
      isAdmin: { type: Boolean, default: 0 },
      size: { type: Number, default: '12' },
      tags: { type: [String], default: ['new'] },
      marks: { type: [Number], default: ['1'] },
      mail: { wanted: { type: Boolean, default: true } },
      // What NestJS makes of `type: Types.ObjectId`.
      cat: { type: {}, ref: 'Cat' },
      cats: [{ type: {}, ref: 'Cat' }],
      breed: { type: {}, ref: 'Breed' },
      keys: [new Schema({ door: String, cut: { type: String, select: false } }, { _id: false })],
    })
    owner.pre(
      'save',
      hook(function () {
        if (this.pin) this.pin = `hashed(${this.pin})`
      }),
    )
    Object.assign(owner.methods, {
      matches(this: any, guess: string) {
        return this.pin.startsWith(guess)
      },
      check(this: any, guess: string) {
        return { isRight: this.matches(guess) }
      },
      raise(this: any) {
        return (this.pay *= 2)
      },
      addKey(this: any) {
        this.keys.push({ door: 'front', cut: '1-2' }, { door: 'back', cut: '3-4' })
        return { last: this.keys[1], all: this.keys }
      },
      store(this: any) {
        return this.save()
      },
      async tell(this: any) {
        const Cat = mongoose.model('Cat')
        const [cat, lean] = [await Cat.findOne().select('+chip'), await Cat.findOne().select('+chip').lean()]
        return { text: `It is ${this.pin}`, own: [this], cat, lean, bytes: Buffer.from(this.pin) }
      },
    })
    const check = { parameters: { guess: { type: 'string' } } }
    const filters = {
      totals: { pipeline: () => [{ $group: { _id: '$name', pay: { $sum: '$pay' } } }] },
      firsts: {
        pipeline: () => [{ $group: { _id: '$name', one: { $first: '$_id' } } }, { $set: { _id: '$one' } }],
      },
    }
    const clerk = {
      query: { fieldsTreatment: 'blacklist', fields: ['pay'] },
      update: { operations: ['raise'] },
    }
    return {
      models: [
        {
          model: mongoose.model('Owner', owner),
          operations: { check, raise: {}, addKey: {}, store: {}, tell: {} },
          filters,
        },
        mongoose.model('Cat', new Schema({ name: String, chip: { type: String, select: false } })),
        mongoose.model('Breed', new Schema({ _id: Number })),
      ],
      roleTypes: [{ name: 'clerk', docPermissions: { Owner: clerk } }],
    }
  },
  (setting) => {
    const [_id, cat] = [new ObjectId(), new ObjectId()]
    const stored = () => setting.app.db.collection('owners').findOne({ _id }) as Promise<any>
    const run = (name: string, body?: object) => setting.app.post(`owners/${_id}/operations/${name}`, body)
    beforeEach(async () => {
      const { db } = setting.app
      for (const name of ['owners', 'cats']) await db.collection(name).deleteMany()
      await db.collection('owners').insertOne({ _id, name: 'Ann', pay: 10, pin: 'sesame' })
      await db.collection('cats').insertOne({ _id: cat, name: 'Tom', chip: 'c-9876', resetToken: 'stray' })
    })

    test('defaults are described as Mongoose casts them, and a create takes them', async () => {
      const { fields }: any = setting.app.runtime.collections.get('owners')!.shape
      const defaults = Object.fromEntries(
        fields.flatMap((field: any) => ('default' in field ? [[field.name, field.default]] : [])),
      )
      expect(defaults).toEqual({ isAdmin: false, size: 12, tags: ['new'], marks: [1] })
      expect((await setting.app.post('owners', defaults)).item).toMatchObject(defaults)
    })

    test("a Mixed path with a ref stores the type of the target's id", async () => {
      await setting.app.patch(`owners/${_id}`, { cat: String(cat), cats: [String(cat)], breed: 7 })
      expect(await stored()).toMatchObject({ cat, cats: [cat], breed: 7 })
      expect((await setting.app.get(`owners/${_id}`, { populate: 'cat' })).item.cat.name).toBe('Tom')
      expect((await setting.app.patch(`owners/${_id}`, { cat: 'Tom' })).status).toBe(400)
      await setting.app.db.collection('owners').updateOne({ _id }, { $set: { cat: String(cat) } })
      expect((await setting.app.get('_/scan/owners')).items).toContainEqual(
        expect.objectContaining({ path: 'cat' }),
      )
    })

    test('a method has the deselected fields that it reads, and its value is the result', async () => {
      expect((await run('check', { guess: 'ses' })).body._result).toEqual({ isRight: true })
      expect((await run('raise')).body._result).toBe(20)
      expect((await stored()).pin).toBe('sesame')
      expect((await run('store')).body).not.toHaveProperty('_result')
    })

    test('a result gives away no secret, and nothing to a role with hidden fields', async () => {
      expect((await run('tell')).body._result).toEqual({
        text: 'It is •••',
        own: [(await setting.app.get(`owners/${_id}`)).item],
        cat: (await setting.app.get(`cats/${cat}`)).item,
        lean: { _id: String(cat), name: 'Tom' },
      })
      const { status, body } = await setting.app.as('clerk').post(`owners/${_id}/operations/raise`)
      expect([status, body._result]).toEqual([200, undefined])
    })

    test('a subdocument in a result is shown as in its document, in a dry run too', async () => {
      for (const dryRun of [true, false]) {
        const { body } = await setting.app.post(`owners/${_id}/operations/addKey`, {}, { query: { dryRun } })
        expect(body._result).toEqual({ last: { door: 'back' }, all: [{ door: 'front' }, { door: 'back' }] })
      }
    })

    test('a pipeline that gives rows of its own is refused, and one that comes back to documents is not', async () => {
      const { status, body } = await setting.app.get('owners', { filter: 'totals' })
      expect([status, body._error]).toEqual([400, expect.stringContaining('$group')])
      expect((await setting.app.get('owners', { filter: 'firsts' })).items).toMatchObject([{ name: 'Ann' }])
    })
  },
)
