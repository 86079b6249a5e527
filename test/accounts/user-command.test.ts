import { expect, onTestFinished, test } from 'vitest'
import { launch, makeFolder } from '../support/cli.ts'
import { password, startSite } from './site.ts'

test('"fieldbook user" lets a locked-out team in again', async () => {
  const site = await startSite({ config: { auth: { failedSignIns: { perAccount: 1 } } } })
  const folder = makeFolder()
  onTestFinished(folder.remove)
  function user(args, input = '') {
    const command = launch(['user', ...args, '--database', site.uri], { cwd: folder.path })
    command.child.stdin.end(input)
    return command.ended
  }

  const { id } = await site.addUser('ada@example.com')
  const secondFactor = { id: 'lost', key: '', lastStep: 0, recoveryCodes: [] }
  await site.auth.users.updateOne({ _id: id }, { secondFactor })
  await site.root.send('PATCH', `/_/users/${id}`, { disabled: true })
  await site.visitor().signIn('ada@example.com', 'a guess')
  expect((await site.visitor().signIn('ada@example.com')).status).toBe(429)

  const [reset, , , missing] = await Promise.all([
    user(['reset', 'Ada@example.com']),
    user(['roles', 'ada@example.com', 'admin', 'editor']),
    user(['add', 'bob@example.com', 'viewer', '--name', 'Bob', '--password-stdin'], `${password}\n`),
    user(['reset', 'nobody@example.com']),
  ])
  const signIn = async () => (await site.visitor().signIn('ada@example.com', reset.stdout.trim())).body
  expect(reset.stderr).toContain('still need their second factor')
  expect(await signIn()).toEqual({ _success: true, secondStep: 'code' })
  const [list] = await Promise.all([user(['list']), user(['clear-factor', 'ada@example.com'])])
  expect(await signIn()).toEqual({ _success: true })
  expect((await site.visitor().signIn('bob@example.com')).status).toBe(200)
  expect(missing).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining('There is no user') })
  expect(list.stdout).toBe(
    'ada@example.com\tactive\tadmin,editor\tada\nbob@example.com\tactive\tviewer\tBob\n',
  )
})
