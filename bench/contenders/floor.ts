import type { JsonObject } from '../../lib/protocol/json.ts'
import { withQuery } from '../support/client.ts'
import { PAGE_SIZE } from '../support/orders.ts'
import { startServer } from '../support/server.ts'
import { restAt, type Contender } from './contender.ts'
import { peerScript, preparePeer } from './peer-folder.ts'

export const floor: Contender = {
  name: 'Floor',
  prepare: () => preparePeer('floor'),
  start: (place) => startServer(place, { args: [peerScript('floor')], readyPath: '/orders?limit=1' }),
  list: () => withQuery('/orders', { limit: PAGE_SIZE }),
  ...restAt('/orders'),
  pageOf: ({ items, total }) => ({ items: items as JsonObject[], total: Number(total) }),
  itemOf: (reply) => reply,
}
