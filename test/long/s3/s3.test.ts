import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { testStore } from '../../files/every-store.ts'
import { pdf, upload, uploaded } from '../../files/samples.ts'
import { startApp } from '../../harness.ts'
import { startS3 } from '../../support/s3.ts'

let s3: Awaited<ReturnType<typeof startS3>>
beforeAll(async () => void (s3 = await startS3()))
afterAll(() => s3.stop())

const count = async () => (await (await s3.send('GET', '?list-type=2')).text()).split('<Key>').length - 1

describe('S3', () =>
  testStore({
    definition: () => ({ s3: s3.settings }),
    plant: (_app, key, bytes) =>
      s3.send('PUT', `/${key.split('/').map(encodeURIComponent).join('/')}`, bytes),
    count,
  }))

async function appWith(settings = {}) {
  const items = {
    resourceMethods: ['GET', 'POST'],
    schema: { file: 'string' },
    files: { file: { store: 'cloud' } },
  }
  const app = await startApp({
    stores: { cloud: { s3: { ...s3.settings, ...settings } } },
    domain: { items },
  })
  onTestFinished(app.close)
  return app
}

test('a wrong secret is refused, with its cause and without the secret', async () => {
  const [app, before] = [await appWith({ secretAccessKey: 'a-wrong-secret' }), await count()]
  const { status, body } = await upload(app, 'items/file', pdf())
  expect([status, body._error]).toEqual([503, expect.stringContaining('403 (SignatureDoesNotMatch)')])
  expect(app.logs.join()).not.toContain('a-wrong-secret')
  expect(await count()).toBe(before)
})

test("an object's own URL opens although the bucket is private, and cannot be typed in", async () => {
  const app = await appWith()
  await s3.send('PUT', '/private.pdf', pdf('private'))
  const file = `${s3.settings.endpoint}/files/private.pdf`
  expect((await fetch(file)).status).toBe(403)
  expect((await app.post('items', { file })).status).toBe(400)
  const { insertedId } = await app.db.collection('items').insertOne({ file })
  expect((await app.get(`items/${insertedId}/files/file`)).text).toContain('private')
})

test('HTML is stored as a download', async () => {
  const key = await uploaded(await appWith(), 'items/file', '<html><script>alert(1)</script>')
  const { headers } = await s3.send('HEAD', `/${key}`)
  expect(headers.get('content-disposition')).toMatch(/^attachment/)
})
