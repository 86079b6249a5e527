import { afterAll, expect, test } from 'vitest'
import { client, startIdentityProvider } from '../support/identity-provider.ts'
import { startSite } from './site.ts'

const publicUrl = 'http://localhost:3000'
const provider = await startIdentityProvider(publicUrl)
afterAll(provider.stop)

const ada = { sub: 'ada', email: 'ada@example.com', email_verified: true, name: 'Ada at work' }
const configWith = (oidc = {}) => ({
  auth: { publicUrl, oidc: { issuer: provider.issuer, ...client, ...oidc } },
})
const invite = async (site) =>
  (await site.root.send('POST', '/_/users', { email: ada.email, name: 'Ada', roles: ['editor'] })).body._item
    .user

async function leave(browser, claims, next = '/activity') {
  const { headers } = await browser.send('GET', `/_/auth/oidc?${new URLSearchParams({ next })}`)
  return (await provider.authorize(headers.get('location'), claims)).slice(`${publicUrl}/api`.length)
}

async function signOn(site, claims, next = undefined) {
  const browser = site.visitor()
  const { headers } = await browser.send('GET', await leave(browser, claims, next))
  const landed = new URL(headers.get('location'), publicUrl)
  return { landed: landed.href, error: landed.searchParams.get('error'), caller: await browser.caller() }
}

test('an invited user signs in through the provider, until disabled', async () => {
  const site = await startSite({ config: configWith() })
  const { id } = await invite(site)
  expect(await signOn(site, ada)).toMatchObject({
    landed: `${publicUrl}/activity`,
    caller: { id, name: 'Ada', roles: ['editor'] },
  })
  expect((await site.root.send('GET', '/_/users')).body._items).toMatchObject([{ status: 'active' }])
  expect(await site.db.collection('fieldbook_logins').findOne()).toMatchObject({
    accountId: 'ada',
    accessToken: null,
    idToken: null,
  })
  expect(await signOn(site, ada, '//other.example')).toMatchObject({
    landed: `${publicUrl}/`,
    caller: { id },
  })

  await site.root.send('PATCH', `/_/users/${id}`, { disabled: true })
  expect(await signOn(site, ada)).toMatchObject({ error: 'disabled', caller: 401 })
})

test('a stranger is turned away, and so is an address that the provider has not verified', async () => {
  const site = await startSite({ config: configWith() })
  expect(await signOn(site, ada)).toMatchObject({ error: 'not_invited', caller: 401 })
  await invite(site)
  const unverified = { ...ada, email_verified: false }
  expect(await signOn(site, unverified)).toMatchObject({ error: 'account_not_linked', caller: 401 })

  const trusting = await startSite({ uri: site.uri, config: configWith({ trustEmails: true }) })
  expect((await signOn(trusting, unverified)).caller).toMatchObject({ email: ada.email })
})

test('newcomers get the roles that the config gives them, once', async () => {
  const newcomerRoles = ({ groups = [] }) => (groups.includes('support') ? ['viewer'] : [])
  const site = await startSite({ config: configWith({ newcomerRoles }) })
  const member = { ...ada, groups: ['support'] }
  expect(await signOn(site, ada)).toMatchObject({ error: 'not_invited', caller: 401 })
  expect(await signOn(site, { ...member, email_verified: false })).toMatchObject({
    error: 'email_not_verified',
    caller: 401,
  })
  const { caller } = await signOn(site, member)
  expect(caller).toMatchObject({ name: 'Ada at work', roles: ['viewer'] })

  await site.root.send('PATCH', `/_/users/${caller.id}`, { roles: ['editor'] })
  expect((await signOn(site, member)).caller).toMatchObject({ roles: ['editor'] })
})

test('the way back works on any instance, once, and only in the browser that set out', async () => {
  const one = await startSite({ config: configWith() })
  const two = await startSite({ config: configWith(), uri: one.uri })
  await invite(one)
  const browser = one.visitor()
  const callback = await leave(browser, ada)
  const comeBack = async (jar) => {
    const returning = two.visitor({ jar: new Map(jar) })
    await returning.send('GET', callback)
    return returning.caller()
  }
  expect(await comeBack([])).toBe(401)
  expect(await comeBack(browser.jar)).toMatchObject({ email: ada.email })
  expect(await comeBack(browser.jar)).toBe(401)
  expect(two.logs.join()).not.toContain(new URL(callback, publicUrl).searchParams.get('code'))
})

test('while the provider is away passwords still work, and it is found again without a restart', async () => {
  provider.state.away = true
  const site = await startSite({ config: configWith() })
  const local = await site.signedIn(ada.email)
  const { headers } = await site.visitor().send('GET', '/_/auth/oidc')
  provider.state.away = false
  expect(headers.get('location')).toContain('error=provider_unavailable')
  expect(await local.caller()).toMatchObject({ id: local.id })
  expect((await signOn(site, ada)).caller).toMatchObject({ id: local.id })
})
