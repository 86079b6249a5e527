import { ObjectId } from 'mongodb'
import { describe, expect, test } from 'vitest'
import { onBothVersions } from './versions.ts'

const hash = (text: string) => `hashed(${text})`

/** Ways in which teams hash a password in an update hook. */
const hashers: Record<string, (this: any) => unknown> = {
  private() {
    if (this._update.password) this._update.password = hash(this._update.password)
  },
  set() {
    const { $set } = this.getUpdate()
    if ($set.password) $set.password = hash($set.password)
  },
  both() {
    const update = this.getUpdate()
    for (const form of [update, update.$set]) if (form?.password) form.password = hash(form.password)
  },
  methods() {
    if (this.get('password')) this.set('password', hash(this.get('password')))
  },
  copy() {
    const { password, ...rest } = this.getUpdate()
    this.setUpdate({ ...rest, ...(password && { password: hash(password) }) })
  },
  copyOfSet() {
    const { password, ...rest } = this.getUpdate().$set
    this.setUpdate({ $set: { ...rest, ...(password && { password: hash(password) }) } })
  },
  listing() {
    const update = this.getUpdate()
    for (const key of Object.keys(update)) if (/password/.test(key)) update[key] = hash(update[key])
  },
  merge() {
    if (this._update.password) this.updateOne({}, { password: hash(this._update.password) })
  },
}

onBothVersions(
  (mongoose, hook) => {
    const { Schema } = mongoose
    const model = (name: string, schema: unknown) => mongoose.model(name, schema, name)
    const logins = Object.entries(hashers).map(([name, hasher]) => {
      const schema = new Schema(
        { name: String, password: { type: String, select: false } },
        { timestamps: name.length % 2 === 1 },
      )
      // `hook` would hide the hook's own text, in which Fieldbook looks for the form that it lists.
      return model(name, schema.pre('findOneAndUpdate', hasher))
    })

    const order = new Schema({
      items: [{ price: Number, quantity: Number, pin: { type: String, select: false } }],
      total: Number,
      role: String,
      auth: { email: String, level: Number, password: { type: String, select: false } },
    })
    order.pre(
      'findOneAndUpdate',
      hook(function () {
        const update = this.getUpdate()
        const { items, auth } = update.$set
        if (items) update.$set.items = items.filter(({ quantity }) => quantity > 0)
        if (items) this.set({ total: items.reduce((sum, { price, quantity }) => sum + price * quantity, 0) })
        if (update['auth.password']) update['auth.password'] = hash(update['auth.password'])
        else if (auth?.password) auth.password = hash(auth.password)
        delete update.role
        delete update.$set['auth.level']
      }),
    )

    const job = new Schema({ name: String, run: Schema.Types.Mixed })
    job.pre(
      'save',
      hook(function () {
        this.run.at = new Date(this.run.at)
      }),
    )

    const tags = {
      type: [String],
      get: (list) => list.join(','),
      set: (text) => (typeof text === 'string' ? text.split(',').map((tag) => tag.trim()) : []),
    }
    const post = new Schema({ title: String, tags, parts: [{ tags }] }, { timestamps: true })

    const labels = { type: [String], set: tags.set }
    const photo = new Schema({
      labels,
      crops: [{ labels }],
      words: { type: [String], default: undefined, set: (text) => text.split(' ') },
      codes: { type: [String], set: (text) => (typeof text === 'string' ? (text.match(/#\w+/g) ?? []) : []) },
    })

    const confirmed = (validate) => ({
      password: String,
      confirm: { type: String, required: true, validate },
    })
    const club = new Schema({
      name: String,
      door: confirmed(function (this: any, value) {
        return value === this.door.password
      }),
      lockers: [
        confirmed(function (this: any, value) {
          return value === this.password
        }),
      ],
    })
    club.pre(
      'save',
      hook(function () {
        for (const part of [this.door, ...this.lockers]) part.confirm = undefined
      }),
    )

    const person = new Schema({
      first: String,
      last: String,
      digest: { type: String, select: false },
      pay: Number,
    })
    person
      .virtual('fullName')
      .get(function (this: any) {
        return `${this.first} ${this.last}`
      })
      .set(function (this: any, name) {
        if (!name.includes(' ')) throw new Error('needs two names')
        ;[this.first, this.last] = name.split(' ')
      })
    person.virtual('password').set(function (this: any, password) {
      this.$locals.password = password
    })
    person.pre(
      'save',
      hook(function () {
        if (this.$locals.password) this.digest = hash(this.$locals.password)
      }),
    )

    const member = new Schema({
      name: String,
      password: { type: String, required: true, select: false },
      confirm: {
        type: String,
        required: true,
        validate(this: any, value) {
          return value === this.password
        },
      },
    })
    member.pre(
      'save',
      hook(function () {
        if (!this.isModified('password')) return
        this.password = hash(this.password)
        this.confirm = undefined
      }),
    )

    const note = new Schema({ text: String })
    note.post('init', (document) => {
      if (document.text === 'unreadable') throw new Error('Bad text')
    })

    const vault = new Schema({ name: String, a: String, b: String })
    vault.method('tell', function (this: any) {
      return `${this.a} and ${this.b}`
    })
    vault.post('init', (document) => {
      for (const key of ['a', 'b']) document[key] = /^sealed\((.*)\)$/.exec(document[key])![1]
    })
    vault.pre(
      'save',
      hook(function () {
        for (const key of ['a', 'b']) if (this.isModified(key)) this[key] = `sealed(${this[key]})`
      }),
    )

    const hiding = (fields: string[]) => ({
      name: fields.join(),
      docPermissions: { people: { update: true, query: { fieldsTreatment: 'blacklist', fields } } },
    })
    return {
      models: [
        ...logins,
        ...Object.entries({
          orders: order,
          jobs: job,
          posts: post,
          photos: photo,
          clubs: club,
          people: person,
          members: member,
          notes: note,
          vaults: vault,
        }).map(([name, schema]) => model(name, schema)),
        { model: model('safes', vault.clone()), secret: ['b'], operations: { tell: {} } },
      ],
      roleTypes: [hiding(['pay']), hiding(['last'])],
    }
  },
  (setting) => {
    const read = (name: string, id: unknown) =>
      setting.app.db.collection(name).findOne({ _id: new ObjectId(String(id)) }) as Promise<any>
    async function stored(name: string, document: object) {
      const { insertedId } = await setting.app.db.collection(name).insertOne(document)
      return { path: `${name}/${insertedId}`, raw: () => read(name, insertedId) }
    }

    describe('an update hook', () => {
      test.each(Object.keys(hashers))('finds a new password, and hashes it once: %s', async (name) => {
        const { app } = setting
        const { path, raw } = await stored(name, { name: 'Ann', password: hash('old') })
        await app.patch(path, { name: 'Bo' })
        expect(await raw()).toMatchObject({ name: 'Bo', password: hash('old') })
        const { changeId } = await app.patch(path, { name: 'Cy', password: 'new' })
        expect(await raw()).toMatchObject({ name: 'Cy', password: hash('new') })
        await app.post(`_/changes/${changeId}/undo`)
        expect(await raw()).toMatchObject({ name: 'Bo', password: hash('old') })
      })

      test('gets a list whole, and what it cannot see in an item stays', async () => {
        const { app } = setting
        const items = [2, 3].map((price) => ({
          _id: new ObjectId(),
          price,
          quantity: 1,
          pin: `pin ${price}`,
        }))
        const { path, raw } = await stored('orders', { items, total: 5 })
        const { changeId } = await app.patch(path, { 'items.1.quantity': 4 })
        expect(await raw()).toMatchObject({ items: [items[0], { ...items[1], quantity: 4 }], total: 14 })
        await app.post(`_/changes/${changeId}/undo`)
        expect(await raw()).toMatchObject({ items, total: 5 })
        await app.patch(path, { 'items.0.quantity': 0 })
        expect(await raw()).toMatchObject({ items: [items[1]], total: 3 })
      })

      test('finds a nested password only when it is new, and what it deletes is not written', async () => {
        const { app } = setting
        const { path, raw } = await stored('orders', {
          role: 'user',
          auth: { level: 1, password: hash('old') },
        })
        await app.patch(path, { role: 'admin', auth: { email: 'a@example.com', level: 2 } })
        const auth = { level: 1, password: hash('old'), email: 'a@example.com' }
        expect(await raw()).toEqual({ _id: expect.anything(), role: 'user', auth })
        await app.patch(path, { auth: { password: 'new' } })
        expect((await raw()).auth).toEqual({ ...auth, password: hash('new') })
      })
    })

    test('what a hook changes in a Mixed path unnoticed is not stored, and an invalid date never is', async () => {
      const { app } = setting
      const { path, raw } = await stored('jobs', { name: 'a', run: { at: 'soon' } })
      await app.patch(path, { name: 'b' })
      const refusals = [
        await app.patch(path, { run: { at: 'later' } }),
        await app.post('jobs', { run: { at: 'x' } }),
      ]
      expect(refusals.map(({ body }) => body._issues)).toEqual(
        Array(2).fill([{ 'run.at': "would be set to an invalid date by the model's code" }]),
      )
      expect(await raw()).toMatchObject({ name: 'b', run: { at: 'soon' } })
      await app.patch(path, { run: { at: '2024-01-02' } })
      expect((await raw()).run).toEqual({ at: new Date('2024-01-02') })
    })

    test('a list whose setter splits what its getter joins is written as a list', async () => {
      const { app } = setting
      const { item } = await app.post('posts', { tags: ['a', 'b'], parts: [{ tags: ['c'] }] })
      expect(await read('posts', item._id)).toMatchObject({ tags: ['a', 'b'], parts: [{ tags: ['c'] }] })
      const edit = await app.patch(`posts/${item._id}`, { tags: ['a', 'b', ' d'], 'parts.0.tags': ['e'] })
      for (const document of [edit.item, await read('posts', item._id)])
        expect(document).toMatchObject({ tags: ['a', 'b', 'd'], parts: [{ tags: ['e'] }] })
      expect((await app.patch(`posts/${item._id}`, { tags: [] })).item.tags).toEqual([])
    })

    test('a list whose setter takes only text holds its edit, or refuses it with the cause', async () => {
      const { app } = setting
      const { item } = await app.post('photos', { labels: ['a', 'b'], words: ['c'] })
      const path = `photos/${item._id}`
      expect(item).toMatchObject({ labels: ['a', 'b'], words: ['c'] })
      const edit = { labels: ['b', 'c d'], words: ['c', 'e'], crops: [{ labels: ['f', 'g'] }] }
      await app.patch(path, edit)
      const refusals = [
        await app.patch(path, { codes: ['#x'] }),
        await app.post('photos', { codes: ['#x'] }),
        await app.patch(path, { 'crops.0.labels': ['f, g'] }),
      ]
      expect(refusals.map(({ body }) => body._issues)).toEqual([
        ...Array(2).fill([{ codes: expect.stringContaining('setter keeps none') }]),
        [{ 'crops.0.labels': expect.stringContaining('setter would split') }],
      ])
      expect(await read('photos', item._id)).toMatchObject(edit)
      expect((await app.patch(path, { labels: [] })).item.labels).toEqual([])
    })

    test('an imported row keeps its time of creation, which nothing else can set', async () => {
      const { app } = setting
      const createdAt = '2020-03-04T05:06:07.000Z'
      await app.post('_/import/posts', `title,createdAt\nold,${createdAt}\n`)
      const imported = (await app.db.collection('posts').findOne({ title: 'old' }))!
      expect(imported.createdAt).toEqual(new Date(createdAt))
      await app.post('_/import/posts', `_id,title,createdAt\n${imported._id},older,2019-01-01\n`)
      expect(await read('posts', imported._id)).toMatchObject({
        title: 'older',
        createdAt: new Date(createdAt),
      })
      expect((await app.post('posts', { createdAt })).item.createdAt).not.toBe(createdAt)
    })

    describe('a virtual with a setter', () => {
      test('is an input, and is never stored', async () => {
        const { app } = setting
        const { item } = await app.post('people', { fullName: 'Ann Lee', password: 'first one' })
        const path = `people/${item._id}`
        const person = { _id: new ObjectId(item._id), __v: 0, first: 'Ann', last: 'Lee' }
        expect(await read('people', item._id)).toEqual({ ...person, digest: hash('first one') })
        const replies = [
          await app.patch(path, { password: 'second one' }),
          await app.patch(path, { fullName: 'Bo Ek' }),
        ]
        expect(await read('people', item._id)).toEqual({
          ...person,
          first: 'Bo',
          last: 'Ek',
          digest: hash('second one'),
        })
        for (const { text } of [...replies, await app.get(`${path}/history`)])
          expect(text).not.toMatch(/(first|second) one/)
        expect((await app.patch(path, { fullName: 'Cher' })).body._issues).toEqual([
          { fullName: 'needs two names' },
        ])
      })

      test('takes the type that its getter gives', async () => {
        const { path } = await stored('people', { first: 'Ann', last: 'Lee' })
        const { fields }: any = setting.app.runtime.collections.get('people')!.shape
        expect(fields.find(({ name }) => name === 'fullName').shape.kind).toBe('text')
        expect((await setting.app.patch(path, { fullName: ['Bo', ' '] })).status).toBe(400)
      })

      test('is imported, unless the file also has what it is made from', async () => {
        const { app } = setting
        const find = (first) => app.db.collection('people').findOne({ first })
        await app.post('_/import/people', 'fullName,password\nIda Moe,imported\n')
        expect(await find('Ida')).toMatchObject({ last: 'Moe', digest: hash('imported') })
        const { text } = await app.post('_/import/people', 'first,last,fullName\nUlf,Edited,Ulf Stale\n')
        expect(await find('Ulf')).toMatchObject({ last: 'Edited' })
        expect(text).toContain('fullName')
      })

      test('does not overrule the stored fields of a body that repeats it', async () => {
        const { app } = setting
        const { item } = await app.post('people', {
          first: 'Mary Ann',
          last: 'Lee',
          fullName: 'Mary Ann Lee',
        })
        expect(item).toMatchObject({ first: 'Mary Ann', last: 'Lee' })
        expect((await app.put(`people/${item._id}`, { ...item, last: 'Ek' })).item.fullName).toBe(
          'Mary Ann Ek',
        )
      })

      test('is no way to write a field that a role hides', async () => {
        const { app } = setting
        const { path, raw } = await stored('people', { first: 'Ann', last: 'Lee' })
        const statuses = [
          await app.as('last').patch(path, { fullName: 'Bo Ek' }),
          await app.as('pay').patch(path, { password: 'taken over' }),
          await app.as('pay').patch(path, { fullName: 'Cy Lee' }),
        ].map(({ status }) => status)
        expect([statuses, await raw()]).toEqual([
          [400, 400, 200],
          { _id: expect.anything(), first: 'Cy', last: 'Lee' },
        ])
      })
    })

    test('a confirmation is asked for only with the value that it repeats', async () => {
      const { app } = setting
      expect((await app.post('members', { password: 'one' })).body._issues).toEqual([
        { confirm: 'required field' },
      ])
      const { item } = await app.post('members', { password: 'one', confirm: 'one' })
      const path = `members/${item._id}`
      expect((await app.patch(path, { password: 'two' })).body._issues).toEqual([
        { confirm: 'required field' },
      ])
      expect((await app.patch(path, { password: 'two', confirm: 'three' })).status).toBe(400)
      expect((await app.patch(path, { name: 'Ann' })).status).toBe(200)
      const { behaviour } = app.runtime.collections.get('members')!
      expect(behaviour.problems(await read('members', item._id))).toEqual([])
      const { changeId } = await app.patch(path, { password: 'two', confirm: 'two' })
      expect((await read('members', item._id)).password).toBe(hash('two'))
      await app.post(`_/changes/${changeId}/undo`)
      expect(await read('members', item._id)).toEqual({
        _id: expect.anything(),
        __v: 0,
        name: 'Ann',
        password: hash('one'),
      })
    })

    test('so is one in a nested path or in a list', async () => {
      const { app } = setting
      const pair = (password) => ({ password, confirm: password })
      const { item } = await app.post('clubs', { door: pair('one'), lockers: [pair('two'), pair('three')] })
      const path = `clubs/${item._id}`
      for (const part of ['door', 'lockers.1']) {
        expect((await app.patch(path, { [`${part}.password`]: 'new' })).body._issues).toEqual([
          { [`${part}.confirm`]: 'required field' },
        ])
        const both = { [`${part}.password`]: 'new', [`${part}.confirm`]: 'new' }
        expect((await app.patch(path, both)).status).toBe(200)
      }
      expect((await app.patch(path, [{ op: 'add', path: '/lockers/0', value: pair('four') }])).status).toBe(
        200,
      )
      expect((await app.patch(path, { name: 'Chess' })).status).toBe(200)
      const raw = await read('clubs', item._id)
      expect(raw.lockers.map(({ password }) => password)).toEqual(['four', 'two', 'new'])
      expect(app.runtime.collections.get('clubs')!.behaviour.problems(raw)).toEqual([])
    })

    test('hand-made hooks that open and seal values do each once', async () => {
      const { app } = setting
      const { path, raw } = await stored('vaults', { a: 'sealed(1)', b: 'sealed(2)' })
      const { item, changeId } = await app.patch(path, { a: '3' })
      await app.patch(path, { name: 'x' })
      expect([item, await raw()]).toMatchObject([
        { a: '3', b: '2' },
        { a: 'sealed(3)', b: 'sealed(2)' },
      ])
      await app.post(`_/changes/${changeId}/undo`)
      expect(await raw()).toMatchObject({ name: 'x', a: 'sealed(1)', b: 'sealed(2)' })
    })

    test("a secret that an init hook has opened is masked in a method's result", async () => {
      const { path } = await stored('safes', { a: 'sealed(shown)', b: 'sealed(kept)' })
      expect((await setting.app.post(`${path}/operations/tell`)).body._result).toBe('shown and •••')
    })

    test('a result that the model could not load is refused, and such a document still opens', async () => {
      const { app } = setting
      const { path, raw } = await stored('notes', { text: 'fine' })
      for (const { body } of [
        await app.patch(path, { text: 'unreadable' }),
        await app.post('notes', { text: 'unreadable' }),
      ])
        expect(body._error).toBe('The model could not load the document that this would store: Bad text')
      expect((await raw()).text).toBe('fine')
      const broken = await stored('notes', { text: 'unreadable' })
      const { item, body } = await app.get(broken.path, { display: 'true' })
      expect([item.text, body._problems]).toEqual([
        'unreadable',
        [{ '': 'The model cannot load it: Bad text' }],
      ])
    })
  },
)
