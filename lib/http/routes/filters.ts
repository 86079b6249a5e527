import { z } from 'zod'
import {
  changeSavedFilter,
  createSavedFilter,
  listSavedFilters,
  readSavedFilter,
  removeSavedFilter,
} from '../../engine/saved-filters/manage.ts'
import { SavedFilter, SavedFilterInput } from '../../protocol/saved-filter.ts'
import { textParameter } from '../parameters.ts'
import { items, itemsOf, route } from '../route.ts'
import { ownedRoutes } from './owned.ts'

export const filterRoutes = [
  route('GET /_/filters', 'list saved filters', {
    summary: 'List the caller’s saved filters, and those shared with them',
    query: z.object({ collection: textParameter.optional() }),
    replies: { 200: itemsOf(SavedFilter) },
    handle: async ({ call, query }) => items(await listSavedFilters(call, query.collection)),
  }),
  ...ownedRoutes('/_/filters', {
    noun: 'saved filter',
    input: SavedFilterInput,
    output: SavedFilter,
    create: createSavedFilter,
    read: readSavedFilter,
    change: changeSavedFilter,
    remove: removeSavedFilter,
  }),
]
