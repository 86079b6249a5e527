import { Pin, X } from 'lucide-react'
import type { ReactNode } from 'react'
import { FieldButton, type FieldChoice, FieldPopover } from '@/components/fields/field-popover'
import { IconButton } from '@/components/ui/button'
import { singleShape } from '@/lib/protocol/shape'
import { Chart, MoneyChart, type ChartProps } from './chart'

interface ChartCardProps extends ChartProps, FieldChoice {
  choiceLabel: string
  onPin?: () => void
  onRemove?: () => void
}

export function ChartCard(props: ChartCardProps): ReactNode {
  const { fields, labelOf, choiceLabel, onChoose, onPin, onRemove, ...chart } = props
  const { leaf } = chart
  const Body = singleShape(leaf.shape).typeName === 'money' ? MoneyChart : Chart
  const trigger = (
    <FieldButton
      aria-label={`${choiceLabel}: ${leaf.label}`}
      label={leaf.label}
      className="w-0 flex-1 font-medium"
    />
  )
  return (
    <div role="group" aria-label={`Chart of ${leaf.label}`} className="space-y-3 p-4">
      <div className="flex items-center gap-1">
        <FieldPopover {...{ trigger, fields, labelOf, onChoose }} />
        {onPin && (
          <IconButton label={`Pin the chart of ${leaf.label} to a dashboard`} onClick={onPin} icon={Pin} />
        )}
        {onRemove && <IconButton label={`Remove the chart of ${leaf.label}`} onClick={onRemove} icon={X} />}
      </div>
      <Body key={leaf.path} {...chart} />
    </div>
  )
}
