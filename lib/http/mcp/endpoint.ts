import { identifyAgent } from '../../auth/agents.ts'
import { Refusal } from '../../errors.ts'
import { readJson } from '../body.ts'
import type { RouteContext } from '../context.ts'

/** The Model Context Protocol has its own description and its own errors, so this is no `route()`. */
export async function mcpEndpoint(c: RouteContext): Promise<Response> {
  const { runtime, auth, ip } = c.env
  if (!runtime.mcp) throw new Refusal('not_found', 'This server has no tools for agents. Set `mcp: true`.')
  const { raw } = c.req
  const caller = await identifyAgent(auth, raw)
  const message = raw.method === 'POST' ? await readJson(c) : undefined
  // The replies to a batch would have no bound.
  if (Array.isArray(message)) throw new Refusal('bad_request', 'Send one message in each request.')
  const { answerAgent } = await import('./server.ts')
  const request = { url: raw.url, headers: raw.headers, ip }
  return answerAgent(c, { runtime, caller, via: 'api', request }, message ?? null)
}
