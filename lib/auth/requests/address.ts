import ipaddr from 'ipaddr.js'
import { requestedOrigin } from './origin.ts'

/** Tells better-auth the client's address. It is set by us, and never taken from a request. */
export const addressHeader = 'x-fieldbook-address'

/** A request, and the address of its peer where the mount knows it. */
export interface IncomingRequest {
  request: Request
  peer?: string
}

/** Azure's gateway adds the client's port. Not every proxy then puts an IPv6 address in brackets. */
function withoutPort(hop: string): string {
  if (ipaddr.isValid(hop)) return hop
  return hop.replace(/:\d{1,5}$/, '').replace(/^\[(.*)\]$/, '$1')
}

/** From the client to the nearest hop. Next.js reports the peer only as `x-forwarded-for`. */
function hopsOf({ request, peer }: IncomingRequest): string[] {
  const forwarded = request.headers.get('x-forwarded-for')?.split(',') ?? []
  return [...forwarded.map((hop) => withoutPort(hop.trim())), ...(peer ? [peer] : [])]
}

function isInRange(hop: string, range: string): boolean {
  if (!ipaddr.isValid(hop)) return false
  const address = ipaddr.process(hop)
  if (!range.includes('/')) return address.toString() === ipaddr.process(range).toString()
  const [base, bits] = ipaddr.parseCIDR(range)
  return address.kind() === base.kind() && address.match(base, bits)
}

/** The nearest hop that is not a trusted proxy. Whatever lies beyond it is the client's own word. */
export function clientAddress(incoming: IncomingRequest, trustedProxies: string[]): string | undefined {
  const hops = hopsOf(incoming)
  const client = hops.findLast((hop) => !trustedProxies.some((range) => isInRange(hop, range))) ?? hops[0]
  return client && ipaddr.isValid(client) ? ipaddr.process(client).toString() : undefined
}

/** One subscriber holds a whole IPv6 /64, so it counts as one address. But NAT64 puts all of IPv4 in one. */
export function networkOf(address: string): string {
  const parsed = ipaddr.process(address)
  const isSubnet = parsed instanceof ipaddr.IPv6 && parsed.range() !== 'rfc6052'
  return isSubnet ? parsed.parts.slice(0, 4).join(':') : address
}

export function isLoopback(host: string): boolean {
  return host === 'localhost' || (ipaddr.isValid(host) && ipaddr.process(host).range() === 'loopback')
}

/** The host name counts too, because another site can point a name of its own at 127.0.0.1. */
export function isFromThisMachine(incoming: IncomingRequest): boolean {
  const { headers, url } = incoming.request
  const origins = [requestedOrigin(incoming.request), `http://${headers.get('host') ?? new URL(url).host}`]
  const names = origins.map((origin) => (URL.canParse(origin) ? new URL(origin).hostname : ''))
  return [...names.map((name) => name.replace(/^\[|\]$/g, '')), ...hopsOf(incoming)].every(isLoopback)
}
