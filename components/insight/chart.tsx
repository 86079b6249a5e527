import type { ReactNode } from 'react'
import type { LeafPath } from '@/components/fields/leaf-paths'
import { formatMoney } from '@/components/fields/money'
import { Notice } from '@/components/ui/notice'
import { Skeleton } from '@/components/ui/skeleton'
import { formatAmount } from '@/lib/client/amounts'
import { formatNumber } from '@/lib/client/format'
import { useDistribution } from '@/lib/client/data/insight'
import type { FilterParams } from '@/lib/client/table/table-query'
import type { Distribution } from '@/lib/protocol/insight'
import type { JsonObject } from '@/lib/protocol/json'
import { type Shape, singleShape } from '@/lib/protocol/shape'
import { periodColumn, valueLabel } from './bar-labels'
import { BarRow } from './bar-row'
import { Histogram } from './histogram'
import { useSharedMoney } from './shared-money'

export interface ChartProps {
  name: string
  leaf: LeafPath
  matching: FilterParams
  onFilter: (where: JsonObject) => void
}

type Format = (number: number) => string

export function Chart({ name, leaf, matching, ...props }: ChartProps & { format?: Format }): ReactNode {
  const { data, error, isPlaceholderData } = useDistribution(name, leaf.path, matching)
  if (error) return <Notice tone="warning">{error.message}</Notice>
  if (!data) return <Skeleton className="h-28" />
  if (data.total === 0) return <p className="text-muted">No documents match.</p>
  return (
    <div aria-busy={isPlaceholderData} className="space-y-2">
      <DistributionChart distribution={data} shape={leaf.shape} {...props} />
    </div>
  )
}

export function MoneyChart({ leaf, ...props }: ChartProps): ReactNode {
  const format = useMoneyFormat(props.name, leaf.path, props.matching)
  return <Chart {...props} leaf={{ ...leaf, path: `${leaf.path}.amount` }} format={format} />
}

/** Amounts are stored in minor units. They read as money when all of them share one currency and scale. */
export function useMoneyFormat(name: string, path: string, matching: FilterParams): Format {
  const { currency, scaler } = useSharedMoney(name, path, matching)
  return (amount) => formatMoney({ amount, scaler, currency }) ?? formatNumber(amount)
}

export interface DistributionChartProps {
  distribution: Distribution
  shape: Shape
  format?: Format
  /** Bars get more room, and a histogram a scale. */
  isLarge?: boolean
  onFilter: (where: JsonObject) => void
}

export function DistributionChart(props: DistributionChartProps): ReactNode {
  const { missing, total } = props.distribution
  return (
    <>
      <Bars {...props} />
      {missing.count > 0 && (
        <BarRow label="No value" bar={missing} total={total} isMuted onFilter={props.onFilter} />
      )}
    </>
  )
}

function Bars({ distribution, isLarge, onFilter, ...props }: DistributionChartProps): ReactNode {
  const shape = singleShape(props.shape)
  const { format = (amount) => formatAmount(amount, shape.numberFormat) } = props
  const histogram = { scale: isLarge ? formatNumber : undefined, onFilter }
  if (distribution.style === 'time') {
    const columns = distribution.bars.map((bar) => periodColumn(bar, distribution.period))
    return <Histogram columns={columns} caption={`By ${distribution.period}`} {...histogram} />
  }
  if (distribution.style === 'numbers') {
    const columns = distribution.bars.map((bar) => {
      const [start, end] = [format(bar.from), format(bar.to)]
      return { ...bar, label: `${start} to under ${end}`, start, end }
    })
    return <Histogram columns={columns} caption="By range" {...histogram} />
  }
  return (
    <div className={isLarge ? 'space-y-1 [&>button]:h-7.5' : 'space-y-0.5'}>
      {distribution.bars.map((bar, index) => (
        <BarRow
          key={index}
          label={valueLabel(bar, shape, format)}
          bar={bar}
          total={distribution.total}
          onFilter={onFilter}
        />
      ))}
      {distribution.hasMore && (
        <p className="px-2 pt-1 text-xs text-muted">The {distribution.bars.length} most common.</p>
      )}
    </div>
  )
}
