import { expect, onTestFinished } from 'vitest'
import { makeFolder, runCli, startServer } from '../../support/cli.ts'

const user = { email: 'ann@example.com', password: 'correct horse battery staple' }
const config = `
  import mongoose from 'mongoose'
  const schema = new mongoose.Schema({ name: { type: String, unique: true }, size: Number })
  export default { models: [mongoose.model('Bird', schema)] }`

/** Goes once through each part of Fieldbook that opens a connection, or needs a privilege, of its own. */
export async function expectEverydayWork(uri: string, stateUri?: string) {
  const folder = makeFolder({ 'fieldbook.config.ts': config, 'birds.csv': 'name,size\nRook,45\nJay,34\n' })
  onTestFinished(folder.remove)
  const env = {
    MONGODB_URI: uri,
    FIELDBOOK_STATE_URI: stateUri,
    FIELDBOOK_ADMIN_EMAIL: user.email,
    FIELDBOOK_ADMIN_PASSWORD: user.password,
  }
  async function run(...args: string[]) {
    const { code, stdout, stderr } = await runCli(args, { cwd: folder.path, env })
    expect(code, stderr).toBe(0)
    return stdout
  }

  const server = await startServer([], { cwd: folder.path, env })
  onTestFinished(async () => void (await server.stop('SIGKILL')))
  const { request } = server
  expect((await request('POST', '/api/_/auth/sign-in', user)).status).toBe(200)
  const path = `/api/birds/${(await request('POST', '/api/birds', { name: 'Wren', size: 9 })).body._item._id}`
  expect((await request('POST', '/api/birds', { name: 'Wren' })).status).toBe(400)
  for (const [method, body] of [['PATCH', { size: 10 }], ['DELETE']] as const) {
    const changeId = (await request(method, path, body)).headers.get('x-change-id')
    expect((await request('POST', `/api/_/changes/${changeId}/undo`)).status).toBe(200)
  }
  expect((await request('GET', `${path}/history`)).body._items).toHaveLength(5)
  for (const route of ['manifest', 'scan/birds', 'indexes/birds', 'insights/birds?field=size'])
    expect([route, (await request('GET', `/api/_/${route}`)).status]).toEqual([route, 200])
  expect((await server.stop()).stdout).not.toMatch(/"level":"(warn|error)"/)

  await run('import', 'birds', 'birds.csv')
  const exported = await run('export', 'birds')
  expect(exported).toMatch(/Wren,9.*Rook,45.*Jay,34/s)
  expect(await run('introspect')).toContain('birds')
  await run('backup', 'all.backup')
  await run('restore', 'all.backup', '--replace')
  expect(await run('export', 'birds')).toBe(exported)
}
