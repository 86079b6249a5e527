import { useQuery } from '@tanstack/react-query'
import type { ReactNode } from 'react'
import { OperationItem } from '@/components/document/operation-item'
import { MenuItem } from '@/components/ui/overlays/menu'
import { formatNumber } from '@/lib/client/format'
import { apiItems } from '@/lib/client/requests/api'
import { queryKeys } from '@/lib/client/requests/query'
import type { Selection } from '@/lib/client/table/table-query'
import { apiPath } from '@/lib/client/urls'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import type { OfferCount } from '@/lib/protocol/replies'

interface SelectionOffersProps {
  collection: CollectionManifest
  selection: Selection
  onChoose(operation: string): void
}

/** The items of a menu: the operations that apply to some of the selection. If counting fails, all are offered. */
export function SelectionOffers({ collection, selection, onChoose }: SelectionOffersProps): ReactNode {
  const chosen =
    'keys' in selection ? { body: { ids: selection.keys } } : { body: {}, query: selection.matching }
  const { data: counts, isPending } = useQuery({
    queryKey: queryKeys.collection(collection.name, 'offers', chosen),
    queryFn: ({ signal }) =>
      apiItems<OfferCount>(`/_/offers${apiPath(collection.name)}`, { method: 'POST', ...chosen, signal }),
    gcTime: 0,
  })
  if (isPending) return <MenuItem disabled>Looking for what applies…</MenuItem>
  const offers = collection.operations
    .map((operation) => ({
      operation,
      count: counts?.find((one) => one.operation === operation.name)?.count,
    }))
    .filter(({ count }) => count !== 0)
  if (offers.length === 0) return <MenuItem disabled>No operation applies to these</MenuItem>
  return offers.map(({ operation, count = selection.count }) => (
    <OperationItem key={operation.name} operation={operation} onClick={() => onChoose(operation.name)}>
      {count < selection.count && (
        <span className="ml-auto pl-4 text-xs text-muted tabular-nums">
          {formatNumber(count)} of {formatNumber(selection.count)}
        </span>
      )}
    </OperationItem>
  ))
}
