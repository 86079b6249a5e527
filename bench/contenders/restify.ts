import type { JsonObject } from '../../lib/protocol/json.ts'
import { withQuery } from '../support/client.ts'
import { PAGE_SIZE } from '../support/orders.ts'
import { startServer } from '../support/server.ts'
import { restAt, type Contender } from './contender.ts'
import { peerScript, preparePeer } from './peer-folder.ts'

const path = '/api/v1/Order'

export const restify: Contender = {
  name: 'express-restify-mongoose',
  prepare: () => preparePeer('restify'),
  start: (place) => startServer(place, { args: [peerScript('restify')], readyPath: `${path}?limit=1` }),
  list: ({ sort = '_id', page, withoutGifts }) =>
    withQuery(path, {
      limit: PAGE_SIZE,
      sort,
      skip: page && (page - 1) * PAGE_SIZE,
      query: withoutGifts && '{"isGift":false}',
    }),
  ...restAt(path),
  pageOf: (reply) => ({ items: reply as unknown as JsonObject[] }),
  itemOf: (reply) => reply,
}
