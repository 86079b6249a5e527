import {
  type QueryClient,
  useMutation,
  type UseMutationResult,
  useMutationState,
  useQuery,
  useQueryClient,
  type UseQueryResult,
} from '@tanstack/react-query'
import type { Dashboard, DashboardInput, DashboardTile, Tile, TileResult } from '../../protocol/dashboard.ts'
import { api, ApiError, apiItem, apiItems } from '../requests/api.ts'
import { queryKeys } from '../requests/query.ts'
import { usePreference } from './preferences.ts'

const dashboardsKey = ['dashboards']
/** A dashboard may hang on a wall all day. */
const REFRESH_MS = 5 * 60_000

/** The caller's own and those shared with them. */
export function useDashboards(): UseQueryResult<Dashboard[]> {
  return useQuery({
    queryKey: dashboardsKey,
    queryFn: () => apiItems<Dashboard>('/_/dashboards'),
    select: (dashboards) => dashboards.toSorted((a, b) => a.name.localeCompare(b.name)),
  })
}

/** The id of the dashboard that the home page shows. */
export function useOpenDashboard(): ReturnType<typeof usePreference<string>> {
  return usePreference<string>('dashboard')
}

async function write(client: QueryClient, id: string | undefined, body: object): Promise<Dashboard> {
  try {
    const path = id ? `/_/dashboards/${id}` : '/_/dashboards'
    const saved = await apiItem<Dashboard>(path, { method: id ? 'PATCH' : 'POST', body })
    // A list that was asked for before the write would put the old one back.
    await client.cancelQueries({ queryKey: dashboardsKey })
    client.setQueryData<Dashboard[]>(dashboardsKey, (all = []) => [
      ...all.filter(({ _id }) => _id !== saved._id),
      saved,
    ])
    return saved
  } catch (error) {
    if (!(error instanceof ApiError) || error.status !== 412) throw error
    await client.invalidateQueries({ queryKey: dashboardsKey })
    throw new Error('Someone else has just changed this dashboard. It is now up to date, so try again.')
  }
}

/** Creates a dashboard, or changes the given parts of the one with this id. */
export function useSaveDashboard(): UseMutationResult<Dashboard, Error, DashboardInput & { id?: string }> {
  const client = useQueryClient()
  return useMutation({ mutationFn: ({ id, ...input }) => write(client, id, input) })
}

export function useDeleteDashboard(): (id: string) => Promise<void> {
  const client = useQueryClient()
  return async (id) => {
    await api(`/_/dashboards/${id}`, { method: 'DELETE' })
    await client.invalidateQueries({ queryKey: dashboardsKey })
  }
}

/** Made twice, it must give what it gave once: it shows while it is pending, also on top of its own result. */
export type TilesChange = (tiles: DashboardTile[]) => DashboardTile[]

interface Arrangement {
  /** With the changes that are on their way. */
  tiles: DashboardTile[]
  change: (change: TilesChange) => Promise<unknown>
}

/** Changes show at once, and are sent in turn, each on the version that the one before left. */
export function useArrangement(dashboard: Dashboard): Arrangement {
  const client = useQueryClient()
  const mutationKey = ['arrangement', dashboard._id]
  const { mutateAsync } = useMutation({
    mutationKey,
    scope: { id: `dashboard ${dashboard._id}` },
    mutationFn(change: TilesChange) {
      const known = client.getQueryData<Dashboard[]>(dashboardsKey)
      const { _id, tiles, version } = known?.find((other) => other._id === dashboard._id) ?? dashboard
      return write(client, _id, { tiles: change(tiles), version })
    },
  })
  const pending = useMutationState({
    filters: { mutationKey, status: 'pending' },
    select: ({ state }) => state.variables as TilesChange,
  })
  return { tiles: pending.reduce((tiles, change) => change(tiles), dashboard.tiles), change: mutateAsync }
}

export function useTileResult(tile: Tile): UseQueryResult<TileResult> {
  const { timeZone } = Intl.DateTimeFormat().resolvedOptions()
  // A tile's name and place do not change its figures.
  const query = { tile: { ...tile, id: undefined, size: undefined, title: undefined }, timeZone }
  return useQuery({
    queryKey: queryKeys.collection(tile.collection, 'tile', query),
    queryFn: ({ signal }) => apiItem<TileResult>('/_/tiles', { query, signal }),
    refetchInterval: REFRESH_MS,
  })
}
