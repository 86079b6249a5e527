import { Hono } from 'hono'
import { compress } from 'hono/compress'
import { manifestOf } from '../../engine/manifest.ts'
import { preferencesOf, setPreference } from '../../engine/preferences.ts'
import { readJson } from '../body.ts'
import type { HttpEnv, Routes } from '../context.ts'

/** What the console asks for as it starts. */
export function consoleRoutes(): Routes {
  return new Hono<HttpEnv>()
    .get('/_/manifest', compress(), (c) => c.json<object>({ _success: true, ...manifestOf(c.get('call')) }))
    .get('/_/preferences', async (c) =>
      c.json<object>({ _success: true, _item: await preferencesOf(c.get('call')) }),
    )
    .on(['PUT', 'DELETE'], '/_/preferences/:key', async (c) => {
      await setPreference(
        c.get('call'),
        c.req.param('key'),
        c.req.method === 'PUT' ? await readJson(c) : undefined,
      )
      return c.body(null, 204)
    })
}
