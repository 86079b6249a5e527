import { Agent, request, type RequestListener } from 'node:http'
import { pipeline } from 'node:stream'
import { maxHeaderSize } from './http-server.ts'

/** Passes requests on to a server on loopback, as they came. */
export function forwardTo(port: number): RequestListener {
  const agent = new Agent({ keepAlive: true })
  return (incoming, outgoing) => {
    const { method, url: path, headers } = incoming
    const forwarded = request({ host: '127.0.0.1', port, agent, method, path, headers, maxHeaderSize })
    forwarded.on('response', (reply) => {
      const { connection: _connection, 'keep-alive': _keepAlive, ...endToEnd } = reply.headers
      pipeline(reply, outgoing.writeHead(reply.statusCode ?? 502, endToEnd), () => {})
    })
    forwarded.on('error', () => {
      if (outgoing.headersSent) outgoing.destroy()
      else outgoing.writeHead(502, { 'content-type': 'text/plain' }).end('The console could not be loaded.')
    })
    outgoing.on('close', () => {
      if (!outgoing.writableFinished) forwarded.destroy()
    })
    incoming.pipe(forwarded)
  }
}
