import { once } from 'node:events'
import { createServer, type RequestListener, type ServerResponse } from 'node:http'
import { isIPv6, type AddressInfo } from 'node:net'
import { getRequestListener } from '@hono/node-server'
import { messageOf } from '../errors.ts'
import { withinBasePath } from './base-path.ts'
import { maxHeaderSize } from './header-size.ts'
import { codeOf, PlainError } from './output/plain-error.ts'
import type { Site } from './site.ts'

/** Longer than a load balancer's usual minute, so that it is never the one to find a connection closed. */
const keepAliveTimeout = 65_000
const drainMs = 25_000

export interface HttpServer {
  url: string
  /** Requests that came before this was first called have been waiting for it. */
  route(site: Site, basePath: string): void
  /** Takes no more connections, and answers once the requests under way have finished. */
  drain(): Promise<void>
}

/** Takes the port before anything slow is started, so that a busy one is reported at once. */
export async function listen(host: string, port: number): Promise<HttpServer> {
  const waiting: Parameters<RequestListener>[] = []
  const endless = new Set<ServerResponse>()
  let dispatch: RequestListener = (...exchange) => void waiting.push(exchange)
  let draining = false

  const server = createServer({ maxHeaderSize, keepAliveTimeout }, (incoming, outgoing) => {
    if (draining) outgoing.setHeader('connection', 'close')
    if (incoming.headers.accept === 'text/event-stream') {
      endless.add(outgoing.on('close', () => endless.delete(outgoing)))
    }
    dispatch(incoming, outgoing)
  })
  await once(server.listen(port, host), 'listening').catch((error) => {
    throw new PlainError(explainListenFailure(error, host, port))
  })

  return {
    url: urlOf(server.address() as AddressInfo),
    route(site, basePath): void {
      dispatch = listenerOf(site, basePath)
      for (const exchange of waiting.splice(0)) dispatch(...exchange)
    },
    async drain(): Promise<void> {
      draining = true
      for (const [, outgoing] of waiting) outgoing.destroy()
      const sweep = setInterval(() => {
        for (const outgoing of endless) outgoing.destroy()
        server.closeIdleConnections()
      }, 50)
      const deadline = setTimeout(() => server.closeAllConnections(), drainMs)
      await once(server.close(), 'close')
      clearInterval(sweep)
      clearTimeout(deadline)
    },
  }
}

/** Replaces the global `Request` and `Response` with the adapter's quicker ones. Not for a host's process. */
export function installLightweightResponses(): void {
  getRequestListener(() => undefined, { overrideGlobalObjects: true })
}

function listenerOf(site: Site, basePath: string): RequestListener {
  const listener = getRequestListener(
    (request, { incoming }) =>
      site(request, {
        ip: incoming.socket.remoteAddress,
        httpVersion: incoming.httpVersion,
        hostRequest: incoming,
      }),
    { overrideGlobalObjects: false },
  )
  if (!basePath) return listener
  return (incoming, outgoing) => {
    const within = withinBasePath(incoming.url ?? '/', basePath)
    if (within) void listener(Object.assign(incoming, { url: within }), outgoing)
    else if (incoming.url === '/') outgoing.writeHead(307, { location: basePath }).end()
    else outgoing.writeHead(404, { 'content-type': 'text/plain' }).end(`Fieldbook is at ${basePath}`)
  }
}

function urlOf({ address, port }: AddressInfo): string {
  if (address === '0.0.0.0' || address === '::') return `http://localhost:${port}`
  return `http://${isIPv6(address) ? `[${address}]` : address}:${port}`
}

function explainListenFailure(error: unknown, host: string, port: number): string {
  switch (codeOf(error)) {
    case 'EADDRINUSE':
      return `Port ${port} is already in use. Stop what is using it, or choose another with --port.`
    case 'EACCES':
      return `This user may not listen on port ${port}. Choose another with --port.`
    default:
      return `Cannot listen on ${host}:${port} (${messageOf(error)}). Check --host.`
  }
}
