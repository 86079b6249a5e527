import { ObjectId } from 'mongodb'
import { beforeEach, expect, test } from 'vitest'
import { onBothVersions } from './versions.ts'

const nothing = (): void => undefined
let narrow: (query: any) => unknown
let Note: any

onBothVersions(
  (mongoose, hook) => {
    // At start there is no caller, and a hook that insists on one must not stop the server.
    narrow = (query) => query.error(new Error('No tenant'))
    const fields = {
      name: String,
      tenant: { type: String, alias: 'org' },
      owner: { team: String },
      pay: Number,
    }
    const note = new mongoose.Schema(fields, { strictQuery: true, translateAliases: true })
    note.pre(
      /^find/,
      hook(function () {
        narrow(this)
      }),
    )
    note.methods.shout = function () {
      this.name += '!'
    }
    Note = mongoose.model('Note', note)
    const card = new mongoose.Schema({ tenant: String, note: { type: 'ObjectId', ref: 'Note' } })
    card.statics.find = function (...parameters: unknown[]) {
      return mongoose.Model.find.apply(this, parameters).where({ tenant: 'a' })
    }
    const filters = {
      of: { parameters: { tenant: { type: 'string' } }, where: ({ tenant }: any) => ({ tenant }) },
    }
    return { models: [{ model: Note, operations: { shout: {} }, filters }, mongoose.model('Card', card)] }
  },
  (setting) => {
    const [a, b] = [new ObjectId(), new ObjectId()]
    const stored = () => setting.app.db.collection('notes').find().toArray()
    const names = (items: any[]) => items.map(({ name }) => name).sort()
    beforeEach(async () => {
      const { db } = setting.app
      narrow = nothing
      for (const name of ['notes', 'cards', 'fieldbook_changes']) await db.collection(name).deleteMany()
      await db.collection('notes').insertMany([
        { _id: a, name: 'Apple', tenant: 'a', owner: { team: 'a' } },
        { _id: b, name: 'Berry', tenant: 'b', owner: { team: 'b' } },
      ])
    })

    test.for<[string, object, string[]]>([
      ['undefined', { tenant: undefined }, []],
      ['undefined at a dotted path', { 'owner.team': undefined }, []],
      ['undefined in a nested path', { owner: { team: undefined } }, []],
      ['undefined in $eq', { tenant: { $eq: undefined } }, []],
      ['undefined in $in', { tenant: { $in: [undefined, 'a'] } }, ['Apple']],
      ['undefined as $in', { tenant: { $in: undefined } }, []],
      ['undefined in $or', { $or: [{ tenant: undefined }, { name: 'Berry' }] }, ['Berry']],
      ['undefined in $and', { $and: [{ tenant: undefined }] }, []],
      ['an alias, which strictQuery would drop', { org: 'a' }, ['Apple']],
      ['a path that strictQuery drops', { unknown: 1, tenant: 'b' }, ['Berry']],
    ])('a hook that adds %s lists what find() finds', async ([, where, found], { skip }) => {
      skip(
        'org' in where && /^(6|7|8\.0)\./.test(Note.base.version),
        'find() drops it before it translates aliases',
      )
      narrow = (query) => query.where({ ...where })
      expect(names(await Note.find())).toEqual(found)
      expect(names((await setting.app.get('notes')).items)).toEqual(found)
    })

    test.each<[string, (query: any) => unknown]>([
      ['adds undefined', (query) => query.where({ tenant: undefined })],
      ['throws', () => JSON.parse('no tenant')],
      ['calls error()', (query) => query.error(new Error('No tenant'))],
      ['adds what cannot be cast', (query) => query.where({ pay: 'much' })],
      [
        'adds a path that strictQuery refuses',
        (query) => query.setOptions({ strictQuery: 'throw' }).where({ x: 1 }),
      ],
    ])('a hook that %s leaves no way to read or write', async (_name, hook) => {
      const { app } = setting
      const { changeId } = await app.patch(`notes/${a}`, { pay: 1 })
      const { item: card } = await app.post('cards', { tenant: 'a', note: String(a) })
      const before = await stored()
      narrow = hook
      const replies = [
        await app.get('notes'),
        await app.get('notes', { q: 'Apple' }),
        await app.get(`notes/${a}`),
        await app.get(`notes/${a}/history`),
        await app.get('_/export/notes'),
        await app.get('_/scan/notes'),
        await app.get('_/changes'),
        await app.get(`_/changes/${changeId}`),
        await app.get(`cards/${card._id}`, { populate: 'note', display: true }),
        await app.patch(`notes/${a}`, { pay: 2 }),
        await app.put(`notes/${a}`, { name: 'Other' }),
        await app.post(`notes/${a}/operations/shout`),
        await app.post(`_/changes/${changeId}/undo`),
        await app.post('_/bulk/notes', { where: {}, delete: true }),
        await app.post('_/import/notes', `_id,pay\n${a},3\n`, { headers: { 'content-type': 'text/csv' } }),
        await app.delete(`notes/${a}`),
      ]
      expect(replies.filter(({ text }) => /Apple|Berry|no such route/.test(text))).toEqual([])
      expect((await app.get('_/count/notes')).body.total ?? 0).toBe(0)
      expect(await stored()).toEqual(before)
    })

    test('history, the trash and undo keep to the scope', async () => {
      const { app } = setting
      const other = app.as('admin', 'other')
      const edit = await other.patch(`notes/${b}`, { pay: 1 })
      const both = await other.post('_/bulk/notes', { where: {}, patch: { pay: 5 } })
      const own = await other.post('_/bulk/notes', { where: { tenant: 'b' }, patch: { name: 'Bean' } })
      const { item } = await other.post('notes', { name: 'Bran', tenant: 'b' })
      await other.delete(`notes/${item._id}`)
      narrow = (query) => query.where({ tenant: 'a' })
      expect((await app.get('_/changes')).items.map(({ changeId }: any) => changeId)).toEqual([both.changeId])
      expect((await app.get('_/trash')).items).toEqual([])
      for (const { changeId } of [edit, own])
        expect((await app.post(`_/changes/${changeId}/undo`)).status).toBe(404)
      await app.post(`_/changes/${both.changeId}/undo`)
      expect((await stored()).map(({ pay }) => pay)).toEqual([undefined, 5])
    })

    test('an edit that takes a document out of the scope can be undone', async () => {
      narrow = (query) => query.where({ tenant: 'a' })
      const { changeId } = await setting.app.patch(`notes/${a}`, { tenant: 'c' })
      await setting.app.post(`_/changes/${changeId}/undo`)
      expect(names((await setting.app.get('notes')).items)).toEqual(['Apple'])
    })

    test('a static that replaces find() is a scope', async () => {
      await setting.app.db.collection('cards').insertMany([{ tenant: 'a' }, { _id: b, tenant: 'b' }])
      expect((await setting.app.get('cards')).items).toMatchObject([{ tenant: 'a' }])
      expect((await setting.app.get(`cards/${b}`)).status).toBe(404)
    })

    test("a filter's missing parameter does not drop its condition", async () => {
      expect((await setting.app.get('notes', { filter: 'of' })).items).toEqual([])
    })

    test.each(['name tenant owner.team pay', '+pay'])(
      'a hook that selects %s hides nothing',
      async (paths) => {
        narrow = (query) => query.select(paths)
        expect(names((await setting.app.get('notes')).items)).toEqual(['Apple', 'Berry'])
      },
    )

    test.each(['-pay', 'name tenant owner'])(
      'a field that a hook hides at some reads, by %s, is not shown',
      async (paths) => {
        narrow = (query) => query.select(paths)
        const { status, body } = await setting.app.get('notes')
        expect([status, body._error]).toEqual([403, expect.stringContaining('hides "pay"')])
        expect((await setting.app.get(`notes/${a}`)).status).toBe(403)
      },
    )
  },
)
