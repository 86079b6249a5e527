import { expect, test } from 'vitest'
import { onBothVersions } from '../models/versions.ts'

const calls: string[] = []
const parameters = { times: { type: 'positiveInteger' } }
const previews = { unsaid: {}, previewed: { preview: true }, barred: { preview: false } }
const eachPreview = (more: (name: string) => object) =>
  Object.fromEntries(
    Object.entries(previews).map(([name, preview]) => [name, { ...preview, parameters, ...more(name) }]),
  )

function configure(mongoose: any) {
  const hook = async () => undefined
  const schema = (paths = {}) => new mongoose.Schema({ text: String, ...paths })
  const model = (name: string, from: unknown) => mongoose.model(name, from, name)
  const docType = (name: string, more: object) => ({
    name,
    pluralName: `${name}s`,
    fields: { text: { type: 'string' } },
    ...more,
  })
  const base = model('variant', schema())
  base.discriminator('Hooked', schema().post('deleteOne', hook))
  const letters = schema().method('send', () => void calls.push('send'))
  return {
    models: [
      { model: model('letters', letters), operations: eachPreview(() => ({ method: 'send' })) },
      model(
        'saveHook',
        schema({ parts: [schema()] })
          .pre('save', hook)
          .pre(/^find/, hook),
      ),
      model('documentHook', schema().pre('deleteOne', { document: true, query: false }, hook)),
      model('queryHook', schema().post('deleteOne', hook)),
      model('findingHook', schema().pre('findOneAndDelete', hook)),
      model('partHook', schema({ parts: [schema().pre('deleteOne', { document: true }, hook)] })),
      model('ownStatic', schema().static('deleteOne', hook)),
      base,
    ],
    docTypes: [
      docType('card', {
        operations: eachPreview(() => ({ implementation: () => (calls.push('send'), {}) })),
      }),
      docType('callback', { onDeleteDoc: hook }),
    ],
    domain: {
      notes: { schema: { text: 'string' } },
      guarded: { schema: { text: 'string' }, preHandler: (_req, _res, next) => next() },
    },
  }
}

onBothVersions(configure, (setting) => {
  const manifest = async () => (await setting.app.get('_/manifest')).body.collections

  test('the manifest tells where a delete runs no code that could reach other documents', async () => {
    const namesWhere = async (wanted: boolean) =>
      (await manifest()).flatMap(({ name, hasDeleteHooks }) => (hasDeleteHooks === wanted ? name : [])).sort()
    expect(await namesWhere(false)).toEqual(['cards', 'letters', 'notes', 'saveHook'])
    expect(await namesWhere(true)).toEqual([
      'callbacks',
      'documentHook',
      'findingHook',
      'guarded',
      'ownStatic',
      'partHook',
      'queryHook',
      'variant',
    ])
  })

  test.each(['letters', 'cards'])('a dry run on %s calls an operation unless told not to', async (name) => {
    const { app } = setting
    const { operations } = (await manifest()).find((collection) => collection.name === name)
    expect(operations.filter(({ preview }) => preview).map((one) => one.name)).toEqual(['previewed'])

    const { _id } = (await app.post(name, { text: 'Hello' })).item
    async function dryRun(path: string, body: object) {
      calls.length = 0
      const reply = await app.post(path, body, { query: { dryRun: true } })
      return { status: reply.status, calls: calls.length, selected: reply.body._selection?.count }
    }
    const one = (operation: string, body = {}) => dryRun(`${name}/${_id}/operations/${operation}`, body)
    const many = (body: object) => dryRun(`_/bulk/${name}`, { where: {}, operation: 'unsaid', ...body })

    expect(await one('unsaid')).toEqual({ status: 200, calls: 1 })
    expect(await one('previewed')).toEqual({ status: 200, calls: 1 })
    expect(await one('barred')).toEqual({ status: 200, calls: 0 })
    expect(await one('barred', { times: -1 })).toEqual({ status: 400, calls: 0 })
    expect(await many({})).toEqual({ status: 200, calls: 1, selected: 1 })
    expect(await many({ preview: false })).toEqual({ status: 200, calls: 0, selected: 1 })
    expect(await many({ preview: false, parameters: { times: -1 } })).toEqual({ status: 400, calls: 0 })

    const unsaid = (query: object) => app.post(`${name}/${_id}/operations/unsaid`, {}, { query })
    expect((await unsaid({ dryRun: true, preview: false })).status).toBe(200)
    expect((await unsaid({ preview: false })).body._error).toBe('Query `preview` needs `dryRun=true`.')
    const mistaken = await app.post(`_/bulk/${name}`, { where: {}, operation: 'unsaid', preview: true })
    expect([mistaken.body._issues, calls]).toEqual([[{ preview: 'needs dryRun=true' }], []])
    await app.post(`${name}/${_id}/operations/barred`, {})
    expect(calls).toEqual(['send'])
  })
})
