import { compress } from 'hono/compress'
import { manifestOf } from '../../engine/manifest.ts'
import { beginChange } from '../../engine/change/change.ts'
import { preferencesOf, setPreference } from '../../engine/preferences.ts'
import { Json, JsonObject } from '../../protocol/json.ts'
import { Manifest } from '../../protocol/manifest.ts'
import { readJson } from '../body.ts'
import { writeParameters } from '../parameters.ts'
import { item, itemOf, route, success, Success, type RouteInput } from '../route.ts'

export function servedManifest({ call, auth }: Pick<RouteInput, 'call' | 'auth'>): Manifest {
  return { ...manifestOf(call), ...(auth.hostPeople && { hostSignIn: true }) }
}

/** What the console asks for as it starts. */
export const consoleRoutes = [
  route('GET /_/manifest', 'read manifest', {
    summary: 'Describe what the caller may see and do',
    middleware: [compress()],
    replies: { 200: Success.extend(Manifest.shape) },
    handle: (input) => success(servedManifest(input)),
  }),
  route('GET /_/preferences', 'get preferences', {
    summary: 'Read what the console remembers for the caller',
    replies: { 200: itemOf(JsonObject) },
    handle: async ({ call }) => item(await preferencesOf(call)),
  }),
  route('PUT /_/preferences/:key', 'set preference', {
    summary: 'Keep a preference',
    writes: 'preferences',
    query: writeParameters.pick({ dryRun: true }),
    tolerates: ['unknown', 'repeated'],
    rawBody: Json,
    replies: { 204: null },
    handle: async ({ c, call, params, query }) =>
      setPreference(beginChange(call, query), params.key, await readJson(c)),
  }),
  route('DELETE /_/preferences/:key', 'remove preference', {
    summary: 'Forget a preference',
    writes: 'preferences',
    query: writeParameters.pick({ dryRun: true }),
    tolerates: ['unknown', 'repeated'],
    replies: { 204: null },
    handle: ({ call, params, query }) => setPreference(beginChange(call, query), params.key, undefined),
  }),
]
