import { ObjectId } from 'mongodb'
import { beforeAll, expect, test } from 'vitest'
import { onBothVersions } from './versions.ts'

onBothVersions(
  (mongoose, hook) => {
    const { Schema } = mongoose
    const { ObjectId: Id } = Schema.Types
    const author = new Schema({ name: String, email: String, active: Boolean, salt: String })
    author.pre(
      /^find/,
      hook(function () {
        this.where({ active: { $ne: false } }).select('-salt')
      }),
    )
    author.virtual('posts', { ref: 'Post', localField: '_id', foreignField: 'author' })
    author.virtual('postCount', { ref: 'Post', localField: '_id', foreignField: 'author', count: true })

    const post = new Schema({
      title: String,
      views: { type: Number, default: 0 },
      status: String,
      author: { type: Id, ref: 'Author' },
      readers: { type: [Id], ref: 'Author' },
    })
    post.pre(
      /^find/,
      hook(function () {
        this.populate('author')
      }),
    )
    post.methods.publish = function (this: any) {
      if (this.status === 'published') throw new Error('It is already published')
      this.status = 'published'
      return this.save()
    }
    post.methods.rename = function (this: any, first: string, second: string) {
      this.title = `${first} ${second}`
    }
    post.methods.view = function (this: any) {
      return this.updateOne({ $inc: { views: 1 } })
    }
    post.methods.retireAuthor = async function (this: any) {
      await mongoose.model('Author').updateOne({ _id: this.author }, { active: false })
    }
    post.statics.byStatus = function (this: any, status: string) {
      return this.find({ status }).sort({ title: -1 })
    }
    post.statics.first = async function (this: any) {
      return this.find().sort('title').limit(1)
    }
    post.query.by = function (this: any, id: string) {
      return this.where({ author: id })
    }
    const text = { type: 'string', isRequired: true }
    const like = new Schema({
      on: String,
      target: { type: Id, refPath: 'on' },
      items: [{ on: String, target: { type: Id, refPath: 'items.on' } }],
      chosen: {
        type: Id,
        ref(this: any) {
          return this.on
        },
      },
    })
    return {
      roleTypes: [
        {
          name: 'reader',
          docPermissions: { Post: { query: { fieldsTreatment: 'blacklist', fields: ['views'] } } },
        },
      ],
      models: [
        mongoose.model('Author', author),
        {
          model: mongoose.model('Post', post),
          operations: {
            publish: {},
            rename: { parameters: { first: text, second: text } },
            view: {},
            retireAuthor: {},
          },
          filters: {
            byStatus: { parameters: { status: text } },
            first: {},
            by: { parameters: { author: text } },
            popular: { pipeline: () => [{ $match: { views: { $gt: 5 } } }] },
          },
        },
        mongoose.model('Like', like),
      ],
    }
  },
  (setting) => {
    const [ann, gone, one, two] = Array.from({ length: 4 }, () => new ObjectId())
    beforeAll(async () => {
      const { db } = setting.app
      await db.collection('authors').insertMany([
        { _id: ann, name: 'Ann', email: 'ann@example.com', salt: 'pepper' },
        { _id: gone, name: 'Gone', active: false },
      ])
      await db.collection('posts').insertMany([
        { _id: one, title: 'One', status: 'old', views: 9, author: ann, readers: [ann, gone] },
        { _id: two, title: 'Two', status: 'old', views: 1, author: ann, readers: [] },
      ])
      await db
        .collection('likes')
        .insertOne({ on: 'Post', target: one, chosen: two, items: [{ on: 'Author', target: ann }] })
    })
    const labels = ({ references }) =>
      Object.fromEntries(
        Object.entries<any>(references).map(([pointer, link]) => [pointer, link?.label ?? null]),
      )

    test('a find hook that hides rows or fields holds for lists, totals and single documents', async () => {
      const { app } = setting
      const { body } = await app.get('authors')
      expect([body._meta.total, body._items]).toEqual([
        1,
        [{ _id: String(ann), name: 'Ann', email: 'ann@example.com' }],
      ])
      expect([
        (await app.get(`authors/${gone}`)).status,
        (await app.patch(`authors/${gone}`, { name: 'x' })).status,
      ]).toEqual([404, 404])
    })

    test('a find hook that populates leaves the ids, and leaks nothing', async () => {
      const { app } = setting
      const asReader = await app.as('reader').get(`posts/${one}`, { display: 'true' })
      expect([asReader.item.author, asReader.text.includes('Ann')]).toEqual([String(ann), false])
      expect((await app.as('reader').get('posts', { populate: 'author' })).status).toBe(403)
      await app.patch(`posts/${two}`, { views: 2 })
      expect((await app.db.collection('posts').findOne({ _id: two }))!.author).toEqual(ann)
    })

    test('ref, refPath, function refs and populate virtuals give labels', async () => {
      const { app } = setting
      const display = async (path: string) => (await app.get(path, { display: 'true' })).body
      expect(labels((await display(`posts/${one}`))._display)).toEqual({
        '/author': 'Ann',
        '/readers/0': 'Ann',
        '/readers/1': null,
      })
      expect(labels((await display('likes'))._display[0])).toEqual({
        '/target': 'One',
        '/chosen': 'Two',
        '/items/0/target': 'Ann',
      })
      const author = await display(`authors/${ann}`)
      expect([author._item.postCount, labels(author._display)]).toEqual([
        2,
        { '/posts/0': 'One', '/posts/1': 'Two' },
      ])
      expect((await app.get(`posts/${one}`, { populate: 'author' })).item.author).toEqual({
        _id: String(ann),
        name: 'Ann',
        email: 'ann@example.com',
      })
      expect((await app.get(`authors/${ann}`, { populate: 'posts' })).item.posts[1].title).toBe('Two')
      expect(
        (await app.get(`authors/${ann}/referrers`)).items.map(({ collection, count }) => [collection, count]),
      ).toEqual([
        ['posts', 2],
        ['likes', 1],
      ])
      const { items: paths } = await app.get(`authors/${ann}/referrers`, { byPath: 'true' })
      expect(paths).toContainEqual({ collection: 'posts', path: 'author', where: { author: String(ann) } })
    })

    test('a page takes one query for each relation', async () => {
      const { app } = setting
      await app.db.command({ profile: 2 })
      await app.get('posts', { display: 'true' })
      await app.db.command({ profile: 0 })
      expect(await app.db.collection('system.profile').countDocuments({ 'command.find': 'authors' })).toBe(1)
    })

    test('statics, query helpers and pipelines are filters', async () => {
      const titles = async (filter: string, params = {}) =>
        (await setting.app.get('posts', { filter, params })).items.map(({ title }) => title)
      expect(await titles('byStatus', { status: 'old' })).toEqual(['Two', 'One'])
      expect(await titles('first')).toEqual(['One'])
      expect(await titles('by', { author: String(ann) })).toEqual(['One', 'Two'])
      expect(await titles('popular')).toEqual(['One'])
      expect(
        (await setting.app.get('posts', { filter: 'byStatus', params: { status: { $ne: 1 } } })).status,
      ).toBe(400)
      expect((await setting.app.as('reader').get('posts', { filter: 'popular' })).status).toBe(403)
    })

    test('methods are operations, whether they save, update or only change the document', async () => {
      const { app } = setting
      const { item } = await app.post('posts', { title: 'Zed', author: String(ann) })
      const run = (name: string, body = {}, dryRun = false) =>
        app.post(`posts/${item._id}/operations/${name}`, body, { query: { dryRun } })
      expect((await run('publish', {}, true)).body._changes).toEqual([{ path: 'status', to: 'published' }])
      expect((await run('view', {}, true)).body._changes).toEqual([{ path: 'views', from: 0, to: 1 }])
      expect((await run('retireAuthor', {}, true)).body._error).toContain('cannot be previewed')
      expect((await app.get(`authors/${ann}`)).status).toBe(200)
      await run('publish')
      await run('view')
      expect((await run('rename', { first: 'Z', second: 'Y' })).item).toMatchObject({
        title: 'Z Y',
        status: 'published',
        views: 1,
      })
      expect((await run('publish')).body._error).toBe('It is already published')
      expect((await app.get(`posts/${item._id}/history`)).items.map(({ operation }) => operation)).toEqual([
        'rename',
        'view',
        'publish',
        undefined,
      ])
    })
  },
)
