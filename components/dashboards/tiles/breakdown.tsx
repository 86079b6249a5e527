import { useRouter } from 'next/navigation'
import type { ReactNode } from 'react'
import { anyShape } from '@/components/fields/kinds/view'
import { DistributionChart, type DistributionChartProps, useMoneyFormat } from '@/components/insight/chart'
import type { Rows } from '@/lib/protocol/dashboard'
import type { BodyProps } from './body-props'

export function Breakdown({
  tile,
  subject,
  result: { rows, distribution },
}: BodyProps<'breakdown'>): ReactNode {
  const router = useRouter()
  const path = 'field' in tile ? tile.field : ''
  const money = subject.moneyAt(path)
  const chart: DistributionChartProps = {
    distribution,
    shape: subject.fieldAt(path)?.shape ?? anyShape,
    isLarge: true,
    onFilter: (where) => router.push(subject.urlOf(rows, { where })),
  }
  if (distribution.total === 0) return <p className="m-auto px-4 pb-8 text-muted">No documents match.</p>
  return (
    <div className="flex max-h-96 flex-1 flex-col gap-2 overflow-y-auto px-4 pt-1 pb-3">
      {money ? <MoneyBreakdown {...chart} rows={rows} path={money.path} /> : <DistributionChart {...chart} />}
    </div>
  )
}

function MoneyBreakdown({
  rows,
  path,
  ...chart
}: DistributionChartProps & { rows: Rows; path: string }): ReactNode {
  return <DistributionChart {...chart} format={useMoneyFormat(rows.collection, path, rows)} />
}
