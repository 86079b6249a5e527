import { describe, expect, test } from 'vitest'
import { password, startSite, tokenOf } from './site.ts'

const email = 'ada@example.com'
const choose = (client, link, chosen = password) =>
  client.send('POST', '/_/auth/password', { token: tokenOf(link.url), password: chosen })

test('an invitation is a link that works once', async () => {
  const site = await startSite()
  const link = (await site.root.send('POST', '/_/users', { email, name: 'Ada', roles: ['editor'] })).body
    ._item
  expect(link.user).toMatchObject({ email, status: 'pending' })
  expect(JSON.stringify(await site.db.collection('fieldbook_users').findOne())).not.toContain(
    tokenOf(link.url),
  )
  expect(
    (await site.root.send('POST', '/_/users', { email: 'ADA@example.com', roles: ['viewer'] })).status,
  ).toBe(409)

  const ada = site.visitor()
  expect((await ada.send('POST', '/_/auth/link', { token: tokenOf(link.url) })).body._item).toEqual({
    name: 'Ada',
    email,
  })
  expect((await choose(ada, link, 'short')).body._issues).toEqual([{ password: 'Use 8 characters or more' }])
  const replies = await Promise.all([choose(ada, link), choose(ada, link)])
  expect(replies.map(({ status }) => status).sort()).toEqual([200, 404])
  expect(await ada.caller()).toMatchObject({ name: 'Ada', roles: ['editor'] })
  expect((await site.visitor().signIn(email)).status).toBe(200)
})

test('a reset ends the password, the sessions and any earlier link, and its own link expires', async () => {
  const site = await startSite()
  const ada = await site.signedIn(email)
  const reset = async () => (await site.root.send('POST', `/_/users/${ada.id}/reset`)).body._item
  const first = await reset()
  expect(await ada.caller()).toBe(401)
  expect((await ada.signIn(email)).status).toBe(401)

  const second = await reset()
  expect((await choose(ada, first)).status).toBe(404)
  await site.db.collection('fieldbook_users').updateOne({}, { $set: { 'link.expiresAt': new Date() } })
  expect((await choose(ada, second)).status).toBe(404)
  await choose(ada, await reset(), 'a new password')
  expect((await site.visitor().signIn(email, 'a new password')).status).toBe(200)
})

test('a disabled user is out until enabled, and a removed one leaves no credential behind', async () => {
  const site = await startSite()
  const ada = await site.signedIn(email)
  const path = `/_/users/${ada.id}`
  await site.root.send('PATCH', path, { disabled: true })
  expect(await ada.caller()).toBe(401)
  expect((await ada.signIn(email)).body._error).toContain('disabled')

  await site.root.send('PATCH', path, { disabled: false })
  expect(await ada.caller()).toBe(401)
  expect((await ada.signIn(email)).status).toBe(200)

  expect((await site.root.send('DELETE', `${path}?dryRun=true`)).status).toBe(400)
  expect((await site.root.send('DELETE', path)).status).toBe(204)
  expect(await ada.caller()).toBe(401)
  for (const name of ['users', 'logins', 'sessions']) {
    expect(await site.db.collection(`fieldbook_${name}`).countDocuments(), name).toBe(0)
  }
  expect(site.logs.map((line) => JSON.parse(line))).toContainEqual(
    expect.objectContaining({
      msg: 'Accounts changed',
      caller: 'admin-token',
      method: 'DELETE',
      path: `/api${path}`,
    }),
  )
})

test('only an admin manages users and keys', async () => {
  const site = await startSite()
  const ada = await site.signedIn(email)
  const attempts = [
    ['GET', '/_/users'],
    ['POST', '/_/users', { email: 'new@example.com', roles: ['admin'] }],
    ['PATCH', `/_/users/${ada.id}`, { roles: ['admin'] }],
    ['DELETE', `/_/users/${ada.id}`],
    ['POST', `/_/users/${ada.id}/reset`],
    ['DELETE', `/_/users/${ada.id}/sessions`],
    ['GET', '/_/keys'],
    ['POST', '/_/keys', { name: 'Mine', roles: ['admin'] }],
    ['DELETE', `/_/keys/${ada.id}`],
  ]
  for (const attempt of attempts) expect((await ada.send(...attempt)).status, attempt.join(' ')).toBe(403)
  expect((await ada.send('PATCH', '/_/account', { name: 'Ada', roles: ['admin'] })).status).toBe(400)
  expect((await ada.send('GET', '/fieldbook_users')).status).toBe(404)
  expect(await ada.caller()).toMatchObject({ roles: ['editor'] })
})

test('users change their own name and password, and end their own sessions', async () => {
  const site = await startSite()
  const [ada, bob] = await Promise.all([site.signedIn(email), site.signedIn('bob@example.com')])
  const [phone, tablet] = [
    site.visitor({ ip: '192.0.2.1', headers: { 'user-agent': 'Phone' } }),
    site.visitor(),
  ]
  await Promise.all([phone.signIn(email), tablet.signIn(email)])
  await ada.send('PATCH', '/_/account', { name: 'Ada L.' })
  expect(await phone.caller()).toMatchObject({ name: 'Ada L.' })

  const { sessions } = (await ada.send('GET', '/_/account')).body._item
  expect(sessions.map(({ current }) => current).sort()).toEqual([false, false, true])
  const { id, address } = sessions.find(({ userAgent }) => userAgent === 'Phone')
  expect(address).toBe('192.0.2.1')
  await bob.send('DELETE', `/_/account/sessions/${id}`)
  expect(await phone.caller()).toMatchObject({ email })
  await ada.send('DELETE', `/_/account/sessions/${id}`)
  expect(await phone.caller()).toBe(401)

  const change = (currentPassword) =>
    ada.send('POST', '/_/account/password', { currentPassword, newPassword: 'a new password' })
  expect((await change('a guess')).body._issues).toEqual([
    { currentPassword: 'This is not your current password' },
  ])
  expect(await tablet.caller()).toMatchObject({ email })
  expect((await change(password)).status).toBe(204)
  expect([await tablet.caller(), await ada.caller()]).toMatchObject([401, { email }])
  expect((await tablet.signIn(email, 'a new password')).status).toBe(200)
  await ada.send('DELETE', '/_/account/sessions')
  expect([await tablet.caller(), await ada.caller()]).toMatchObject([401, { email }])
})

describe('the last admin', () => {
  const removals = (id) => [
    ['DELETE', `/_/users/${id}`],
    ['PATCH', `/_/users/${id}`, { disabled: true }],
    ['PATCH', `/_/users/${id}`, { roles: ['editor'] }],
    ['POST', `/_/users/${id}/reset`],
  ]

  test('cannot be removed, disabled, demoted or reset, and an open invitation is no successor', async () => {
    const site = await startSite()
    const { id } = await site.addUser(email, ['admin'])
    await site.root.send('POST', '/_/users', { email: 'bob@example.com', roles: ['admin'] })
    for (const removal of removals(id)) {
      expect(await site.root.send(...removal)).toMatchObject({
        status: 409,
        body: { _error: expect.stringContaining('last admin') },
      })
    }
  })

  test('survives simultaneous requests to two instances', async () => {
    const one = await startSite()
    const two = await startSite({ uri: one.uri })
    const admins = await Promise.all([0, 1, 2, 3].map((n) => one.addUser(`admin${n}@example.com`, ['admin'])))
    const replies = await Promise.all(
      admins.map(({ id }, n) => [one, two][n % 2].root.send(...removals(id)[n])),
    )
    expect(replies.filter(({ status }) => status === 409)).toHaveLength(1)
    const users = (await one.root.send('GET', '/_/users')).body._items
    expect(users.filter(({ roles, status }) => roles.includes('admin') && status === 'active')).toHaveLength(
      1,
    )
  })
})
