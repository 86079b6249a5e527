import { z } from 'zod'
import { JsonObject } from '../../protocol/json.ts'
import { openApiOf } from '../openapi/document.ts'
import { route, success, Success, type Route, type RouteTable } from '../route.ts'
import { accountRoutes } from './accounts.ts'
import { consoleRoutes, servedManifest } from './console.ts'
import { dashboardRoutes } from './dashboards.ts'
import { dataRoutes } from './data.ts'
import { documentRoutes } from './documents.ts'
import { fileRoutes } from './files.ts'
import { filterRoutes } from './filters.ts'
import { historyRoutes } from './history.ts'
import { insightRoutes } from './insight.ts'
import { liveRoute } from './live.ts'
import { requestRoutes } from './requests.ts'
import { revealRoutes } from './reveals.ts'
import { searchRoute } from './search.ts'
import { signInRoutes } from './sign-in.ts'
import { transferRoutes } from './transfer.ts'
import { typeRoutes } from './types.ts'

const statusRoute = route('GET /_/status', 'read status', {
  summary: 'Ask whether the server is ready',
  replies: { 200: Success.extend({ status: z.literal('ready') }) },
  async handle({ c }) {
    const { teamDb, state } = c.env.runtime.store
    await Promise.all([...new Set([teamDb, state.db])].map((db) => db.command({ ping: 1 })))
    return success({ status: 'ready' as const })
  },
})

/** The first route that matches answers, so those under `/_/` come before those of a collection's name. */
export function routeTable(custom: Route[] = []): RouteTable {
  const openApiRoute = route('GET /_/openapi.json', 'get open api', {
    summary: 'Read this document',
    replies: { 200: JsonObject },
    handle: (input): JsonObject => openApiOf(table, servedManifest(input), input.call.runtime),
  })
  const general = [openApiRoute, accountRoutes, consoleRoutes, typeRoutes, filterRoutes, historyRoutes]
  const api = [
    ...custom,
    ...general,
    dashboardRoutes,
    requestRoutes,
    insightRoutes,
    liveRoute,
    searchRoute,
    transferRoutes,
    fileRoutes,
    revealRoutes,
    documentRoutes,
  ].flat()
  const table = { open: [statusRoute, ...signInRoutes], api, data: dataRoutes }
  return table
}
