import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest'
import { recoveryHashOf } from '../../lib/auth/second-factor/codes.ts'
import { startSession } from '../../lib/auth/sessions.ts'
import { setUpPath } from '../../lib/auth/users/first-admin.ts'
import { compileConfig } from '../../lib/server/config/compile.ts'
import { codeOf } from '../support/authenticator.ts'
import { ada, useProvider } from './sign-on.ts'
import { password, startSite, tokenOf } from './site.ts'

const { configWith, signOn } = await useProvider()
const { email } = ada
const path = '/_/auth/second-factor'
const requiredFor = (...roles) => ({ config: { auth: { twoFactor: { requiredFor: roles } } } })

// The clock stands still, so that no step ends in the middle of a test.
beforeEach(() => void vi.useFakeTimers({ toFake: ['Date'] }))
afterEach(() => void vi.useRealTimers())
const pass = (minutes) => vi.setSystemTime(Date.now() + minutes * 60_000)

const give = (client, code) => client.send('POST', path, { code })

/** It spends the code of the step before, which leaves this step's and the next. */
async function enrol(client, confirmation = { password }) {
  const { key } = (await client.send('POST', `${path}/key`, confirmation)).body._item
  const { recoveryCodes } = (await client.send('POST', `${path}/on`, { code: codeOf(key, -1) })).body._item
  return { key, recoveryCodes }
}

async function enrolled(options = undefined, roles = undefined) {
  const site = await startSite(options)
  const client = await site.signedIn(email, roles)
  return { site, client, ...(await enrol(client)) }
}

/** A new session, without the time that checking a password takes. */
async function waiting(site) {
  const { id } = await site.auth.users.findOne({ email })
  const cookies = await startSession(site.auth, { request: new Request('http://localhost') }, id)
  return site.visitor({ jar: new Map(cookies.getSetCookie().map((line) => line.split(/[=;]/, 2))) })
}

async function expectHeld(client, step) {
  const requests = [
    ['GET', '/_/manifest'],
    ['GET', '/notes'],
    ['POST', '/notes', { text: 'x' }],
    ['GET', '/_/live/notes'],
    ['GET', '/../data/notes'],
    ['POST', '/_/account/password', { currentPassword: password, newPassword: password }],
    ['POST', '/_/keys', { name: 'x', roles: ['admin'] }],
    ['POST', `${path}/recovery-codes`, { password }],
    ['POST', `${path}/off`, { password }],
    ...(step === 'code'
      ? [
          ['POST', `${path}/key`, { password }],
          ['POST', `${path}/on`, { code: '123456' }],
        ]
      : []),
  ]
  for (const [method, target, body] of requests) {
    const { status, text } = await client.send(method, target, body)
    expect([target, status, text]).toEqual([target, 401, expect.stringContaining('second factor')])
  }
}

test('the tests’ authenticator gives the code of RFC 6238', () => {
  vi.setSystemTime(1_111_111_109_000)
  expect(codeOf('GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ')).toBe('081804')
})

describe('one’s own factor', () => {
  test('takes the password and a code to turn on, and ends the other sessions', async () => {
    const site = await startSite({ config: { title: 'Our shop' } })
    const client = await site.signedIn(email)
    const other = site.visitor()
    expect((await other.signIn(email)).body).toEqual({ _success: true })

    expect((await client.send('POST', `${path}/on`, { code: '123456' })).status).toBe(409)
    expect((await client.send('POST', `${path}/key`, {})).text).toContain('Enter your password')
    expect((await client.send('POST', `${path}/key`, { password: 'a guess' })).status).toBe(400)
    const { key, uri } = (await client.send('POST', `${path}/key`, { password })).body._item
    expect(uri).toBe(
      `otpauth://totp/Our%20shop:ada%40example.com?secret=${key}&issuer=Our%20shop&digits=6&period=30`,
    )
    expect((await client.send('POST', `${path}/on`, { code: codeOf(key, 2) })).status).toBe(400)
    expect((await client.send('POST', `${path}/on?dryRun=true`, { code: codeOf(key) })).status).toBe(400)
    expect((await other.send('POST', `${path}/on`, { code: codeOf(key) })).status).toBe(409)
    expect(await other.caller()).toMatchObject({ email })

    const { body } = await client.send('POST', `${path}/on`, { code: codeOf(key) })
    expect(new Set(body._item.recoveryCodes).size).toBe(10)
    expect(await client.caller()).toMatchObject({ email })
    expect((await other.send('GET', '/notes')).text).toContain('Your session has ended')
    expect((await client.send('POST', `${path}/key`, { password })).status).toBe(409)
    expect((await give(await waiting(site), codeOf(key))).status).toBe(400)
    expect((await client.send('GET', '/_/account')).body._item.sessions).toMatchObject([{ current: true }])
  })

  test('gets new recovery codes, and is turned off, with the password', async () => {
    const { site, client, recoveryCodes } = await enrolled()
    for (const action of ['recovery-codes', 'off']) {
      expect((await client.send('POST', `${path}/${action}`, { password: 'a guess' })).status).toBe(400)
      const foreign = await client.send(
        'POST',
        `${path}/${action}`,
        { password },
        { origin: 'https://example.org' },
      )
      expect(foreign.status).toBe(403)
    }
    const renewed = (await client.send('POST', `${path}/recovery-codes`, { password })).body._item
      .recoveryCodes
    const [first, second] = [await waiting(site), await waiting(site)]
    expect((await give(first, recoveryCodes[0])).status).toBe(400)
    expect((await give(first, ` ${renewed[0].toUpperCase().replaceAll('-', ' ')}`)).status).toBe(200)

    expect((await client.send('POST', `${path}/off`, { password })).status).toBe(204)
    expect(await client.caller()).toMatchObject({ email })
    expect(await second.caller()).toBe(401)
    expect((await second.signIn(email)).body).toEqual({ _success: true })
  })

  test('is in clear neither in the database nor in the log', async () => {
    const site = await startSite()
    const { jar } = await site.signedIn(email)
    const client = site.visitor({ jar, headers: { 'idempotency-key': 'the same' } })
    const { key, recoveryCodes } = await enrol(client)
    await give(await waiting(site), recoveryCodes[0])
    const { db } = site.auth.runtime.store.state
    const stored = await Promise.all((await db.collections()).map((one) => one.find().toArray()))
    const kept = JSON.stringify([stored, site.logs])
    const hex = await (
      await site.auth.betterAuth()
    ).decrypt((await site.auth.users.findOne()).secondFactor.key)

    expect(kept).toContain('a recovery code was used')
    for (const secret of [
      key,
      hex,
      ...recoveryCodes,
      ...recoveryCodes.map((code) => code.replaceAll('-', '')),
    ]) {
      expect(kept).not.toContain(secret)
    }
    expect(await db.collection('fieldbook_attempts').countDocuments()).toBe(0)
  })
})

describe('no session does anything before its code', () => {
  const ways = {
    'a password': (site, client) => client.signIn(email),
    async 'a reset link'(site, client, id) {
      const { url } = (await site.root.send('POST', `/_/users/${id}/reset`)).body._item
      return client.send('POST', '/_/auth/password', { token: tokenOf(url), password })
    },
    'the first admin’s link': async (site, client) =>
      client.send('POST', '/_/auth/set-up', { token: tokenOf(await setUpPath(site.auth)), email, password }),
  }

  test.each(Object.keys(ways))('after %s', async (way) => {
    const { site, client: first, key } = await enrolled()
    const client = site.visitor()
    expect((await ways[way](site, client, first.id)).body.secondStep).toBe('code')
    await expectHeld(client, 'code')
    expect((await client.send('GET', '/_/auth')).body._item.secondStep).toBe('code')

    const copy = site.visitor({ jar: new Map(client.jar) })
    expect((await give(client, codeOf(key))).status).toBe(200)
    expect(await client.caller()).toMatchObject({ email })
    expect(await copy.caller()).toBe(401)
  })

  test('after the demo’s button', async () => {
    const site = await startSite({ options: { demo: true } })
    const [first, client] = [site.visitor(), site.visitor()]
    await first.send('POST', '/_/auth/demo', { role: 'admin' })
    const { key } = await enrol(first, {})
    expect((await client.send('POST', '/_/auth/demo', { role: 'admin' })).body.secondStep).toBe('code')
    await expectHeld(client, 'code')
    await give(client, codeOf(key))
    expect(await client.caller()).toMatchObject({ roles: ['admin'] })
  })

  test('after single sign-on, to an account that has a password too', async () => {
    const { site, key } = await enrolled({ config: configWith() })
    const { browser } = await signOn(site, ada)
    await expectHeld(browser, 'code')
    await give(browser, codeOf(key))
    expect(await browser.caller()).toMatchObject({ email })
  })

  test('and it must come within 15 minutes, for an account that is still enabled', async () => {
    const { site, client: first, key } = await enrolled()
    const late = await waiting(site)
    pass(15)
    expect((await give(late, codeOf(key))).text).toContain('took too long')
    expect((await late.send('GET', '/_/auth')).body._item.secondStep).toBeUndefined()
    const client = await waiting(site)
    await site.root.send('PATCH', `/_/users/${first.id}`, { disabled: true })
    expect((await give(client, codeOf(key))).status).toBe(401)
    expect((await give(site.root, codeOf(key))).status).toBe(401)
  })
})

describe('a role that requires it', () => {
  test('leaves an invited user nothing but to enrol, and no way to turn it off', async () => {
    const site = await startSite(requiredFor('editor'))
    const { url } = (await site.root.send('POST', '/_/users', { email, roles: ['viewer', 'editor'] })).body
      ._item
    const client = site.visitor()
    const reply = await client.send('POST', '/_/auth/password', { token: tokenOf(url), password })
    expect(reply.body.secondStep).toBe('enrol')
    await expectHeld(client, 'enrol')
    expect((await give(client, '123456')).status).toBe(409)
    await enrol(client, {})
    expect((await client.send('GET', '/_/account')).body._item.requiresSecondFactor).toBe(true)
    expect((await client.send('POST', `${path}/off`, { password })).status).toBe(403)
  })

  test('holds a session from before the rule, which needs the password again', async () => {
    const before = await startSite()
    const { jar } = await before.signedIn(email)
    pass(15)
    const client = (await startSite({ ...requiredFor('editor'), uri: before.uri })).visitor({ jar })
    await expectHeld(client, 'enrol')
    expect((await client.send('POST', `${path}/key`, {})).status).toBe(400)
    await enrol(client)
    expect(await client.caller()).toMatchObject({ email })
  })

  test('holds a session from before the role, and ends its live updates', async () => {
    const site = await startSite(requiredFor('admin'))
    const client = await site.signedIn(email)
    const cookie = [...client.jar].map((pair) => pair.join('=')).join('; ')
    const live = await site.handler.fetch(
      new Request('http://localhost/api/_/live/notes', { headers: { cookie } }),
    )
    expect(live.ok).toBe(true)
    await site.root.send('PATCH', `/_/users/${client.id}`, { roles: ['admin'] })
    await expectHeld(client, 'enrol')
    await site.root.send('POST', '/notes', { text: 'x' })
    expect(await live.text()).not.toContain('changed')
  })

  test('holds under single sign-on, where a recent sign-in stands for the password', async () => {
    const { auth } = configWith({ newcomerRoles: () => ['editor'] })
    const site = await startSite({ config: { auth: { ...auth, twoFactor: { requiredFor: ['editor'] } } } })
    const { browser } = await signOn(site, ada)
    await expectHeld(browser, 'enrol')
    await enrol(browser, {})
    expect((await browser.send('POST', `${path}/recovery-codes`, {})).status).toBe(200)
    pass(15)
    expect((await browser.send('POST', `${path}/recovery-codes`, {})).text).toContain('sign in again')
  })

  test('asks nothing of other roles, of an API key or of the admin token', async () => {
    const site = await startSite(requiredFor('admin'))
    const { key } = (await site.root.send('POST', '/_/keys', { name: 'Sync', roles: ['admin'] })).body._item
    expect(await site.bearer(key).caller()).toMatchObject({ kind: 'key' })
    expect(await (await site.signedIn(email)).caller()).toMatchObject({ email })
  })

  test('is checked with the config', () => {
    const compile = (roles, auth = {}, config = {}) =>
      compileConfig({ auth: { twoFactor: { requiredFor: roles }, ...auth }, ...config })
    expect(() => compile(['admin', 'editors'])).toThrow(
      /requiredFor\[1\]: there is no role "editors"\n.*admin, editor, viewer/,
    )
    expect(() => compile(['public'], {}, { roleTypes: [{ name: 'public', docPermissions: true }] })).toThrow(
      'a guest',
    )
    expect(() => compile(['admin'], { identify: () => null })).toThrow(/requiredFor.*With auth.identify/)
    expect(compile(['admin']).warnings).toEqual([])
    expect(compile(['editor'], {}, { trustRoleHeaders: true }).warnings).toEqual([
      expect.stringContaining('trustRoleHeaders'),
      expect.stringContaining('an admin can act with any role'),
    ])
  })
})

describe('codes', () => {
  test('for recovery may be misread from paper', () => {
    expect(recoveryHashOf('a', 'B01T 2345')).toBe(recoveryHashOf('a', 'bolt-2345'))
    expect(recoveryHashOf('b', 'bolt-2345')).not.toBe(recoveryHashOf('a', 'bolt-2345'))
  })

  test('are accepted once, when two instances get one at the same moment', async () => {
    const { site, key, recoveryCodes } = await enrolled()
    const second = await startSite({ uri: site.uri })
    for (const code of [codeOf(key), recoveryCodes[0]]) {
      const clients = await Promise.all([site, second, site, second].map(waiting))
      const replies = await Promise.all(clients.map((client) => give(client, code)))
      expect(replies.map(({ status }) => status).toSorted()).toEqual([200, 400, 400, 400])
    }
  })

  test('may be one step off, and never come after a later one', async () => {
    const { site, key } = await enrolled()
    pass(5)
    const [first, second] = [await waiting(site), await waiting(site)]
    for (const code of [codeOf(key, -2), codeOf(key, 2), '-', '', 123456, { $ne: '' }]) {
      expect((await give(first, code)).status).toBe(400)
    }
    expect((await give(first, codeOf(key, 1))).status).toBe(200)
    expect((await give(second, codeOf(key))).status).toBe(400)
    pass(0.5)
    expect((await give(second, codeOf(key, 1))).status).toBe(200)
  })

  test('are limited across instances, whatever signs in or is reset meanwhile', async () => {
    const config = { auth: { failedSignIns: { perAccount: 2 } } }
    const { site, client: first, key, recoveryCodes } = await enrolled({ config })
    const second = await startSite({ config, uri: site.uri })
    const { jar } = await waiting(site)
    const guesses = [site, second, site, second].map((one) => give(one.visitor({ jar }), 'a guess'))
    expect((await Promise.all(guesses)).map(({ status }) => status).toSorted()).toEqual([400, 400, 429, 429])

    const { url } = (await site.root.send('POST', `/_/users/${first.id}/reset`)).body._item
    await site.visitor().send('POST', '/_/auth/password', { token: tokenOf(url), password })
    const again = second.visitor()
    expect((await again.signIn(email)).status).toBe(200)
    const refused = await give(again, recoveryCodes[0])
    expect([refused.status, refused.headers.get('retry-after')]).toEqual([429, '900'])

    pass(15)
    expect((await give(await waiting(site), recoveryCodes[0])).status).toBe(200)
    for (let period = 0; period < 2; period++) {
      const client = await waiting(site)
      for (let guess = 0; guess < 2; guess++) expect((await give(client, 'a guess')).status).toBe(400)
      pass(15)
    }
    expect((await give(await waiting(site), codeOf(key))).text).toContain('Try again in 24 hours')
    pass(24 * 60)
    expect((await give(await waiting(site), codeOf(key))).status).toBe(200)
  })
})

test('an admin sees who has a factor, and resets it', async () => {
  const { site, client, recoveryCodes } = await enrolled(requiredFor('editor'))
  await give(await waiting(site), recoveryCodes[0])
  const factorListed = async () => (await site.root.send('GET', '/_/users')).body._items[0].secondFactor
  expect(await factorListed()).toEqual({ recoveryCodesLeft: 9 })

  const reset = (by) => by.send('DELETE', `/_/users/${client.id}/second-factor`)
  expect((await reset(client)).status).toBe(403)
  expect((await reset(site.root)).status).toBe(204)
  expect(await factorListed()).toBeUndefined()
  expect((await client.send('POST', `${path}/key`, {})).status).toBe(401)
  expect((await client.signIn(email)).body.secondStep).toBe('enrol')
})
