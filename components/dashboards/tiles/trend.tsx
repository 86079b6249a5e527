import { useRouter } from 'next/navigation'
import { type ReactNode, useState } from 'react'
import { periodColumn } from '@/components/insight/bar-labels'
import { Histogram } from '@/components/insight/histogram'
import { Select } from '@/components/ui/input'
import { currenciesIn, formatFigure, valueIn, withoutEmptyFraction } from './amounts'
import type { BodyProps } from './body-props'

export function Trend({ tile, subject, result: { rows, period, bars } }: BodyProps<'trend'>): ReactNode {
  const router = useRouter()
  const [chosen, choose] = useState<string>()
  const measure = tile.kind === 'trend' ? tile.measure : undefined
  const currencies = currenciesIn(bars)
  const currency = chosen && currencies.includes(chosen) ? chosen : currencies[0]
  const shape = measure && subject.fieldAt(measure.field)?.shape
  const format = (value: string | number): string => formatFigure(value, shape, currency)
  const columns = bars.map((bar) => {
    const column = periodColumn(bar, period)
    if (!measure) return column
    const value = valueIn(bar, currency, measure.kind)
    const own = currency ? bar.amounts?.find((amount) => amount.currency === currency) : bar
    return {
      ...column,
      count: own?.count ?? 0,
      where: own?.where ?? bar.where,
      amount: { value: Number(value ?? 0), text: value === undefined ? 'None' : format(value) },
    }
  })
  return (
    <div className="flex flex-1 flex-col gap-2 px-4 pb-3">
      {currencies.length > 1 && (
        <Select
          aria-label="Currency"
          className="w-24"
          options={currencies.flatMap((value) => (value ? { value, label: value.toUpperCase() } : []))}
          value={currency}
          onChange={(next) => choose(next)}
        />
      )}
      <Histogram
        columns={columns}
        caption={`By ${period}`}
        scale={(value) => withoutEmptyFraction(format(value))}
        onFilter={(where) => router.push(subject.urlOf(rows, { where }))}
      />
    </div>
  )
}
