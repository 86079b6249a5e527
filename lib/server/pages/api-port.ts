// The pages run in a thread of their own, and read the API through a port.
import { randomUUID } from 'node:crypto'
import type { MessagePort } from 'node:worker_threads'
import type { Peer } from '../../http/context.ts'
import type { Handler } from '../../http/handler.ts'
import type { PageReply, PageRequest } from '../../protocol/page-api.ts'

/** Who asked for a page, and the API that it gets its first data from, as they would. */
export interface Visit {
  handler: Handler
  peer: Peer
}

/** Carries a visit's ticket to the pages and back. Whatever the visitor sent under this name is replaced. */
export const PEER_HEADER = 'x-fieldbook-peer'

/** These are about the page, and would make the API compress or withhold its reply. */
const PAGE_ONLY = /^(accept(-encoding)?|if-.*|range|x-fieldbook-(peer|via))$/
const NO_REPLY: PageReply = { status: 502, text: '' }

const visits = new Map<string | null, Visit>()

/** A visit cannot cross to another thread, so a ticket stands for it until its page has been sent. */
export function ticketFor(visit: Visit): { ticket: string; release(): void } {
  const ticket = randomUUID()
  visits.set(ticket, visit)
  return { ticket, release: () => void visits.delete(ticket) }
}

export function serveApiOverPort(port: MessagePort): void {
  port.on('message', async ({ id, request }: { id: number; request: PageRequest }) => {
    port.postMessage({ id, reply: await read(request).catch(() => NO_REPLY) })
  })
}

async function read({ path, headers }: PageRequest): Promise<PageReply> {
  const visitors = new Headers(headers)
  const visit = visits.get(visitors.get(PEER_HEADER))
  if (!visit) return NO_REPLY
  const request = new Request(`http://${visitors.get('host')}/api${path}`, {
    headers: [...headers.filter(([name]) => !PAGE_ONLY.test(name)), ['x-fieldbook-via', 'console']],
  })
  const response = await visit.handler.fetch(request, visit.peer)
  return { status: response.status, text: await response.text() }
}

export function fetchOverPort(port: MessagePort): (request: PageRequest) => Promise<PageReply> {
  const waiting = new Map<number, (reply: PageReply) => void>()
  let lastId = 0
  port.on('message', ({ id, reply }: { id: number; reply: PageReply }) => {
    waiting.get(id)?.(reply)
    waiting.delete(id)
  })
  return (request) =>
    new Promise((resolve) => {
      waiting.set(++lastId, resolve)
      port.postMessage({ id: lastId, request })
    })
}
