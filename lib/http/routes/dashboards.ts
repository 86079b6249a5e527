import { z } from 'zod'
import { parseInput } from '../../auth/users/inputs.ts'
import {
  changeDashboard,
  createDashboard,
  listDashboards,
  readDashboard,
  removeDashboard,
} from '../../insight/dashboards/manage.ts'
import { resultOf } from '../../insight/dashboards/result.ts'
import { Dashboard, DashboardInput, Tile, TileResult } from '../../protocol/dashboard.ts'
import { jsonIn, textParameter } from '../parameters.ts'
import { item, itemOf, items, itemsOf, route } from '../route.ts'
import { ownedRoutes } from './owned.ts'

export const dashboardRoutes = [
  route('GET /_/dashboards', 'list dashboards', {
    summary: 'List the caller’s dashboards, and those shared with them',
    replies: { 200: itemsOf(Dashboard) },
    handle: async ({ call }) => items(await listDashboards(call)),
  }),
  ...ownedRoutes('/_/dashboards', {
    noun: 'dashboard',
    input: DashboardInput,
    output: Dashboard,
    create: createDashboard,
    read: readDashboard,
    change: changeDashboard,
    remove: removeDashboard,
  }),
  route('GET /_/tiles', 'run tile', {
    summary: 'Work out what a tile shows, saved or not',
    query: z.object({
      tile: z.string('is missing').meta({ type: 'object' }).describe('One of a dashboard’s `tiles`.'),
      timeZone: textParameter.optional(),
    }),
    replies: { 200: itemOf(TileResult) },
    handle: async ({ call, query }) =>
      item(await resultOf(call, parseInput(Tile, jsonIn(call, 'tile', query.tile)), query.timeZone)),
  }),
]
