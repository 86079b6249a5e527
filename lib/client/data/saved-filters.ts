import {
  useMutation,
  type UseMutationResult,
  useQuery,
  useQueryClient,
  type UseQueryResult,
} from '@tanstack/react-query'
import { prepareShape } from '../console-shape.ts'
import type { ItemsReply } from '../../protocol/replies.ts'
import type { SavedFilter, SavedFilterInput } from '../../protocol/saved-filter.ts'
import { api, apiItem } from '../requests/api.ts'
import { usePreference } from './preferences.ts'
import { queryKeys, refreshData } from '../requests/query.ts'
import { type TableView, viewUrl } from '../table/table-view.ts'

export function savedFiltersIn({ _items: filters }: ItemsReply<SavedFilter>): SavedFilter[] {
  for (const filter of filters) prepareShape(filter.parameterShape)
  return filters.toSorted((a, b) => a.name.localeCompare(b.name))
}

/** The caller's own and those shared with them, for every collection. */
export function useSavedFilters(): UseQueryResult<SavedFilter[]> {
  return useQuery({
    queryKey: queryKeys.savedFilters,
    queryFn: () => api<ItemsReply<SavedFilter>>('/_/filters').then(savedFiltersIn),
    staleTime: 30_000,
  })
}

/** Creates a saved filter, or replaces the one with this id. */
export function useSaveFilter(): UseMutationResult<
  SavedFilter,
  Error,
  { id?: string; input: SavedFilterInput }
> {
  const client = useQueryClient()
  return useMutation({
    mutationFn: ({ id, input }) => {
      const path = id ? `/_/filters/${id}` : '/_/filters'
      return apiItem<SavedFilter>(path, { method: id ? 'PUT' : 'POST', body: input })
    },
    onSuccess: () => {
      void refreshData(client)
      return client.invalidateQueries({ queryKey: queryKeys.savedFilters })
    },
  })
}

export function useDeleteFilter(): (id: string) => Promise<void> {
  const client = useQueryClient()
  return async (id) => {
    await api(`/_/filters/${id}`, { method: 'DELETE' })
    void client.invalidateQueries({ queryKey: queryKeys.savedFilters })
  }
}

interface Pins {
  pinned: SavedFilter[]
  setPinned(filter: SavedFilter, pinned: boolean): void
}

/** Each person's own choice beats the filter's. */
export function usePins(): Pins {
  const { data: filters = [] } = useSavedFilters()
  const [choices, setChoices] = usePreference<Record<string, boolean>>('pins')
  return {
    pinned: filters.filter((filter) => choices?.[filter._id] ?? filter.pinned),
    setPinned: (filter, pinned) => setChoices({ ...choices, [filter._id]: pinned }),
  }
}

/** The server finds the conditions by id, so the filter runs here exactly as it does from the API. */
export function viewOfSaved({ _id, sort, columns }: SavedFilter): TableView {
  return { filter: _id, sort, columns: columns?.length ? columns : undefined }
}

export function savedFilterUrl(filter: SavedFilter): string {
  return viewUrl(filter.collection, viewOfSaved(filter))
}
