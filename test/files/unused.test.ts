import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { removeUpload, unusedUploads } from '../../lib/engine/files/unused.ts'
import { startApp } from '../harness.ts'
import { makeFolder, runCli } from '../support/cli.ts'
import { pdf, uploaded } from './samples.ts'

async function project() {
  const domain = {
    items: {
      resourceMethods: ['GET', 'POST'],
      itemMethods: ['GET', 'PATCH', 'DELETE'],
      schema: { file: 'string', notes: 'string' },
      files: { file: { store: 'disk' } },
    },
  }
  const config = (folder) => ({ stores: { disk: { folder } }, domain })
  const { path: cwd, remove } = makeFolder({
    'fieldbook.config.mjs': `export default ${JSON.stringify(config('uploads'))}`,
    'uploads/theirs.txt': 'Not uploaded by Fieldbook',
  })
  const app = await startApp(config(join(cwd, 'uploads')))
  onTestFinished(() => (remove(), app.close()))
  return {
    app,
    send: (name) => uploaded(app, 'items/file', pdf(), name),
    age: () => app.db.collection('fieldbook_uploads').updateMany({}, { $set: { usedAt: new Date(0) } }),
    stored: () => readdirSync(join(cwd, 'uploads')).sort(),
    run: (...flags) => runCli(['files', 'unused', '--database', app.uri, ...flags], { cwd }),
  }
}

test('the command lists what was never saved, and removes only that, when told', async () => {
  const { app, send, age, stored, run } = await project()
  const [unused, saved, replaced, elsewhere, quoted] = await Promise.all(
    ['a.pdf', 'b', 'c', 'd', 'e'].map(send),
  )
  const { item } = await app.post('items', { file: replaced })
  await app.patch(`items/${item._id}`, { file: saved })
  await app.db.collection('fieldbook_changes').deleteMany()
  await app.db.collection('undeclared').insertOne({ blocks: [{ html: `<img src="/uploads/${elsewhere}">` }] })
  await app.delete(`items/${(await app.post('items', { notes: quoted })).item._id}`)
  await age()
  await send('recent')
  const before = stored()

  const stdout = `disk\t${unused}\t${pdf().length}\t1970-01-01T00:00:00.000Z\ta.pdf\n`
  expect(await run()).toMatchObject({
    code: 0,
    stdout,
    stderr: expect.stringContaining('Found 1 unused file.'),
  })
  expect(stored()).toEqual(before)
  expect(await run('--remove', '--older-than', '0')).toMatchObject({ code: 1, stdout: '' })
  expect(await run('--remove', '--older-than', '1')).toMatchObject({ code: 0, stdout })
  expect(stored()).toEqual(before.filter((name) => name !== unused))
})

test('a file that is saved after it was listed is not removed', async () => {
  const { app, send, age, stored } = await project()
  const file = await send('late')
  await age()
  const [listed] = await unusedUploads(app.runtime, new Date())
  await app.post('items', { file })
  expect(await removeUpload(app.runtime, listed)).toBe(false)
  expect(stored()).toContain(file)
})
