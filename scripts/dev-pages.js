import { connect } from 'node:net'
import { PlainError } from '../lib/server/output/plain-error.ts'
import { forwardTo } from '../lib/server/pages/forward.ts'

const port = Number(process.env.FIELDBOOK_DEV_PAGES_PORT)

/** Stands in for `lib/server/pages/start.ts` under `npm run dev`, where `next dev` has the pages. */
export class Pages {
  constructor(basePath) {
    if (basePath) throw new PlainError('A base path needs the built console. Use "npm start".')
  }

  async start() {}

  fetch(request, visit) {
    const { server } = visit.peer.hostRequest.socket
    if (server.listenerCount('upgrade') === 0) server.on('upgrade', tunnel)
    return forwardTo({ port, basePath: '' })(request, visit)
  }

  async close() {}
}

/** Hot reload talks over a WebSocket. */
function tunnel({ method, url, headers }, socket, head) {
  const upstream = connect(port, '127.0.0.1')
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`)
  upstream.write(`${method} ${url} HTTP/1.1\r\n${lines.join('')}\r\n`)
  upstream.write(head)
  socket.pipe(upstream).pipe(socket)
  const hangUp = () => [socket, upstream].forEach((end) => end.destroy())
  for (const end of [socket, upstream]) end.on('error', hangUp)
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, hangUp)
  socket.on('close', () => ['SIGINT', 'SIGTERM'].forEach((signal) => process.off(signal, hangUp)))
}
