import { join } from 'node:path'
import type { JsonObject } from '../../lib/protocol/json.ts'
import { withQuery } from '../support/client.ts'
import { PAGE_SIZE } from '../support/orders.ts'
import { startServer } from '../support/server.ts'
import type { Contender } from './contender.ts'
import { peerFolder, peerScript, preparePeer } from './peer-folder.ts'

const path = '/admin/api/resources/Order'
const paramsOf = (record: unknown): JsonObject => (record as { params: JsonObject }).params

export const adminjs: Contender = {
  name: 'AdminJS',
  prepare: () => preparePeer('adminjs'),
  start: (place) =>
    startServer(place, {
      args: [peerScript('adminjs')],
      readyPath: '/admin',
      cwd: peerFolder('adminjs'),
      env: { ADMIN_JS_TMP_DIR: join('dist', 'bundles') },
    }),
  list: ({ sort, page, withoutGifts }) =>
    withQuery(`${path}/actions/list`, {
      perPage: PAGE_SIZE,
      page,
      sortBy: sort,
      'filters.isGift': withoutGifts && 'false',
    }),
  read: (id) => ({ path: `${path}/records/${id}/show` }),
  create: (body) => ({ method: 'POST', path: `${path}/actions/new`, body }),
  edit: (id, body) => ({ method: 'POST', path: `${path}/records/${id}/edit`, body }),
  pageOf: ({ records, meta }) => ({
    items: (records as JsonObject[]).map(paramsOf),
    total: Number((meta as JsonObject).total),
  }),
  itemOf: ({ record }) => paramsOf(record),
  tablePath: `/admin/resources/Order?perPage=${PAGE_SIZE}`,
}
