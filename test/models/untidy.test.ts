import { createHash } from 'node:crypto'
import { ObjectId } from 'mongodb'
import { beforeEach, describe, expect, test } from 'vitest'
import { onBothVersions } from './versions.ts'

const hashOf = (text: string) => `$2b$10$${createHash('sha256').update(text).digest('hex').slice(0, 53)}`
const _id = new ObjectId()

onBothVersions(
  (mongoose, hook) => {
    const { Schema } = mongoose
    const alwaysHashing = hook(function () {
      if (this.password) this.password = hashOf(this.password)
    })
    const login = () => new Schema({ name: String, password: String }).pre('save', alwaysHashing)
    const user = login()
      .add({ removed: Boolean })
      .method('scramble', function (this: any) {
        this.password = 'unknown'
      })
    const member = new Schema({ name: String, newPassword: String, passwordHash: String }).pre(
      'save',
      hook(function () {
        if (this.newPassword) this.set({ passwordHash: hashOf(this.newPassword), newPassword: undefined })
      }),
    )
    const shop = new Schema({
      name: String,
      rank: { type: Number, default: 1 },
      location: { type: { type: String, enum: ['Point'], default: 'Point' }, coordinates: [Number] },
    }).pre(
      'save',
      hook(function () {
        if (this.name === 'Closed') throw { status: 400, message: 'That name is taken.' }
      }),
    )
    return {
      models: [
        { model: mongoose.model('User', user), softDelete: 'removed', operations: { scramble: {} } },
        mongoose.model('Team', new Schema({ name: String, logins: [login()] })),
        mongoose.model('Member', member),
        mongoose.model('Shop', shop),
      ],
    }
  },
  (setting) => {
    const stored = (name: string) => setting.app.db.collection(name).findOne({ _id })
    const seed = (name: string, fields: object) =>
      setting.app.db.collection(name).replaceOne({ _id }, fields, { upsert: true })

    describe('a save hook that hashes whatever is there', () => {
      const ann = { _id, name: 'Ann', password: hashOf('old') }
      beforeEach(() => seed('users', ann))

      test('does not get to hash a hash, in an edit or a soft delete', async () => {
        const { app } = setting
        for (const reply of [
          await app.patch(`users/${_id}`, { name: 'Bo' }),
          await app.delete(`users/${_id}`),
        ])
          expect([reply.status, reply.body._error]).toEqual([
            400,
            expect.stringContaining("isModified('password')"),
          ])
        expect(await stored('users')).toEqual(ann)
      })

      test('nor in a subdocument', async () => {
        await seed('teams', { logins: [ann] })
        expect((await setting.app.patch(`teams/${_id}`, { name: 'A' })).body._error).toContain(
          'logins.0.password',
        )
        expect(await stored('teams')).toEqual({ _id, logins: [ann] })
      })

      test('hashes a new password, whose undo and an operation pass too', async () => {
        const { app } = setting
        const { changeId } = await app.patch(`users/${_id}`, { password: 'new' })
        expect((await stored('users'))?.password).toBe(hashOf('new'))
        await app.post(`_/changes/${changeId}/undo`)
        expect(await stored('users')).toEqual(ann)
        await app.post(`users/${_id}/operations/scramble`)
        expect((await stored('users'))?.password).toBe(hashOf('unknown'))
      })
    })

    test('a hook may make the hash from another path', async () => {
      await seed('members', { passwordHash: hashOf('old') })
      await setting.app.patch(`members/${_id}`, { newPassword: 'new' })
      expect(await stored('members')).toEqual({ _id, passwordHash: hashOf('new') })
    })

    test('beside a secret, a credential that the schema lacks is withheld although no sample had it', async () => {
      const { app } = setting
      await seed('members', { name: 'Ann', nickname: 'A', resetToken: 'hunter2' })
      expect((await app.patch(`members/${_id}`, { name: 'Bo' })).item).toEqual({
        _id: String(_id),
        name: 'Bo',
        nickname: 'A',
      })
      for (const path of ['members', `members/${_id}/history`, '_/export/members?format=jsonl']) {
        const { text } = await app.get(path)
        expect([text.includes('Bo'), text.includes('hunter2')]).toEqual([true, false])
      }
      expect((await stored('members'))?.resetToken).toBe('hunter2')
    })

    test('an edit that makes a nested object stores its defaults, and no others', async () => {
      const { app } = setting
      await seed('shops', { name: 'Old' })
      const { changeId } = await app.patch(`shops/${_id}`, { location: { coordinates: [1, 2] } })
      const shop = await stored('shops')
      expect([shop?.location, shop?.rank]).toEqual([{ type: 'Point', coordinates: [1, 2] }, undefined])
      await app.post(`_/changes/${changeId}/undo`)
      expect(await stored('shops')).not.toHaveProperty('location')
    })

    test('a plain object that a hook throws gives its message', async () => {
      expect((await setting.app.post('shops', { name: 'Closed' })).body._error).toBe('That name is taken.')
    })
  },
)
