import { useDistribution } from '@/lib/client/data/insight'
import type { FilterParams } from '@/lib/client/table/table-query'
import type { Distribution } from '@/lib/protocol/insight'
import type { Json } from '@/lib/protocol/json'

function soleValue(distribution: Distribution | undefined): Json {
  return distribution?.style === 'values' && distribution.bars.length === 1
    ? (distribution.bars[0]?.value ?? null)
    : null
}

/** The currency and the scale of the `money` values at a path. Each is null unless all of them share it. */
export function useSharedMoney(
  name: string,
  path: string,
  matching: FilterParams,
): { currency: Json; scaler: Json; isPending: boolean } {
  const currencies = useDistribution(name, `${path}.currency`, matching)
  const scalers = useDistribution(name, `${path}.scaler`, matching)
  return {
    currency: soleValue(currencies.data),
    scaler: soleValue(scalers.data),
    isPending: [currencies, scalers].some(
      ({ isPending, isPlaceholderData }) => isPending || isPlaceholderData,
    ),
  }
}
