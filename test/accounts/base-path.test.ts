import { expect, onTestFinished, test } from 'vitest'
import { setUpPath } from '../../lib/auth/users/first-admin.ts'
import { client, startIdentityProvider } from '../support/identity-provider.ts'
import { ada, invite, publicUrl } from './sign-on.ts'
import { startSite } from './site.ts'

const basePath = '/back/office'
const home = publicUrl + basePath

test.each([publicUrl, home])(
  'links lie under the base path, with %s as the public address',
  async (given) => {
    const site = await startSite({ config: { basePath, auth: { publicUrl: given } } })
    expect(await setUpPath(site.auth)).toMatch(`${basePath}/login#set-up=`)
    const { body } = await site.root.send('POST', '/_/users', {
      email: ada.email,
      name: 'Ada',
      roles: ['editor'],
    })
    expect(body._item.url).toMatch(`${home}/login#link=`)
  },
)

test('so do the addresses that the API gives', async () => {
  const site = await startSite({ config: { basePath, apiPrefix: '/v1' } })
  const created = await site.root.send('POST', '/notes', { text: 'a' })
  expect(created.headers.get('location')).toBe(`${basePath}/api/notes/${created.body._item._id}`)
  expect((await site.post('/data/notes', {})).headers.get('location')).toMatch(`${basePath}/data/notes/`)
  expect((await site.root.send('GET', '/_/manifest')).body.apiPrefix).toBe(`${basePath}/v1`)
  const { servers, paths } = (await site.root.send('GET', '/_/openapi.json')).body
  expect(servers).toEqual([{ url: basePath }])
  expect(Object.keys(paths)).toEqual(expect.arrayContaining(['/v1/notes', '/data/notes']))
})

test('single sign-on keeps its callback, its cookies and its redirects there', async () => {
  const { issuer, authorize, stop } = await startIdentityProvider(home)
  onTestFinished(stop)
  const site = await startSite({ config: { basePath, auth: { publicUrl, oidc: { issuer, ...client } } } })
  const cookiePaths = new Set()
  async function signOn(next) {
    const browser = site.visitor()
    const left = await browser.send('GET', `/_/auth/oidc?next=${next}`)
    const callback = await authorize(left.headers.get('location'), ada)
    const back = await browser.send('GET', callback.slice(`${home}/api`.length))
    for (const cookie of [left, back].flatMap(({ headers }) => headers.getSetCookie()))
      cookiePaths.add(/Path=([^;]*)/.exec(cookie)?.[1])
    return back.headers.get('location')
  }
  expect(await signOn('/elsewhere')).toBe(`${basePath}/login?next=%2Fback%2Foffice&error=not_invited`)
  await invite(site)
  expect(await signOn(`${basePath}/activity`)).toBe(`${basePath}/activity`)
  expect([...cookiePaths]).toEqual([basePath])
})
