import { ChevronDown, X } from 'lucide-react'
import { type ReactNode, useState } from 'react'
import { FieldBrowser } from '@/components/fields/field-browser'
import type { ReachedField, ReachedFields } from '@/components/fields/reference-paths'
import { IconButton } from '@/components/ui/button'
import { Popover } from '@/components/ui/overlays/popover'
import type { Choice } from '@/components/ui/search-list'
import { singleShape } from '@/lib/protocol/shape'
import { Chart, MoneyChart, type ChartProps } from './chart'

interface ChartCardProps extends ChartProps {
  fields: ReachedFields
  /** What a field is called as a choice, if this card can chart it. */
  labelOf: (field: ReachedField) => string | undefined
  choiceLabel: string
  onChoose: (path: string) => void
  onRemove?: () => void
}

export function ChartCard(props: ChartCardProps): ReactNode {
  const { fields, labelOf, choiceLabel, onChoose, onRemove, ...chart } = props
  const { leaf } = chart
  const [open, setOpen] = useState(false)
  const Body = singleShape(leaf.shape).typeName === 'money' ? MoneyChart : Chart

  function choicesFor(field: ReachedField): Choice[] {
    const label = labelOf(field)
    const pick = (): void => {
      setOpen(false)
      onChoose(field.path)
    }
    return label ? [{ id: field.path, label, pick }] : []
  }

  const trigger = (
    <button
      type="button"
      aria-label={`${choiceLabel}: ${leaf.label}`}
      className="control flex w-0 flex-1 items-center justify-between gap-1 pr-2 font-medium"
    >
      <span className="truncate">{leaf.label}</span>
      <ChevronDown className="size-3.5 text-faint" />
    </button>
  )
  return (
    <div role="group" aria-label={`Chart of ${leaf.label}`} className="space-y-3 p-4">
      <div className="flex items-center gap-1">
        <Popover label="Fields" trigger={trigger} open={open} onOpenChange={setOpen} className="w-77">
          <FieldBrowser label="Find a field" fields={fields} choicesFor={choicesFor} />
        </Popover>
        {onRemove && <IconButton label={`Remove the chart of ${leaf.label}`} onClick={onRemove} icon={X} />}
      </div>
      <Body key={leaf.path} {...chart} />
    </div>
  )
}
