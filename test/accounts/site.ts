import { onTestFinished } from 'vitest'
import { authOptions } from '../../lib/auth/options.ts'
import { createUser } from '../../lib/auth/users/users.ts'
import { ADMIN_TOKEN, startApp } from '../harness.ts'

export const password = 'three unrelated words'

const notes = { name: 'note', pluralName: 'notes', fields: { text: { type: 'string', canUpdate: true } } }

/** One instance of a site, until the test ends. Give another its `uri` for a second on the same database. */
export async function startSite({ config = {}, options = {}, readOnly = false, uri = undefined } = {}) {
  const auth = { ...authOptions.parse(config.auth), ...options }
  const app = await startApp({ docTypes: [notes], ...config }, { uri, readOnly, auth })
  onTestFinished(app.close)

  /** A client that keeps its cookies, as a browser does. */
  function visitor({
    ip = '127.0.0.1',
    origin = 'http://localhost:3000',
    headers = {},
    jar = new Map(),
  } = {}) {
    async function send(method, path, body = undefined, extra = {}) {
      const cookie = [...jar].map(([name, value]) => `${name}=${value}`).join('; ')
      const request = new Request(`${origin}/api${path}`, {
        method,
        headers: { 'content-type': 'application/json', ...(cookie && { cookie }), ...headers, ...extra },
        body: body === undefined ? undefined : JSON.stringify(body),
      })
      const response = await app.handler.fetch(request, { ip })
      for (const line of response.headers.getSetCookie()) {
        const [, name, value] = /^([^=]+)=([^;]*)/.exec(line)
        if (value) jar.set(name, value)
        else jar.delete(name)
      }
      const text = await response.text()
      app.checkReply(request, response, text)
      return {
        status: response.status,
        headers: response.headers,
        text,
        body: text && response.headers.get('content-type').includes('json') ? JSON.parse(text) : undefined,
      }
    }
    return {
      jar,
      send,
      signIn: (email, given = password) => send('POST', '/_/auth/sign-in', { email, password: given }),
      /** Who the server takes this client for, or else the status of its refusal. */
      async caller(extra = {}) {
        const { status, body } = await send('GET', '/_/manifest', undefined, extra)
        return body.caller ?? status
      },
    }
  }

  const bearer = (token) => visitor({ headers: { authorization: `Bearer ${token}` } })
  const addUser = (email, roles = ['editor']) => createUser(app.auth, { email, roles, password })

  async function signedIn(email, roles = undefined) {
    const { id } = await addUser(email, roles)
    const client = visitor()
    await client.signIn(email)
    return { ...client, id }
  }

  return { ...app, visitor, bearer, root: bearer(ADMIN_TOKEN), addUser, signedIn }
}

/** The token at the end of a set-up link or a password link. */
export const tokenOf = (link: string) => link.split('=')[1]
