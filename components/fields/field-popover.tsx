import { clsx } from 'clsx'
import { ChevronDown } from 'lucide-react'
import { type ComponentProps, type ReactElement, type ReactNode, useState } from 'react'
import { Popover } from '@/components/ui/overlays/popover'
import type { Choice } from '@/components/ui/search-list'
import { FieldBrowser } from './field-browser'
import type { ReachedField, ReachedFields } from './reference-paths'

export interface FieldChoice {
  fields: ReachedFields
  /** What a field is called as a choice, if it is one. */
  labelOf: (field: ReachedField) => string | undefined
  onChoose: (path: string) => void
}

/** Picks one field, here or through a reference. */
export function FieldPopover(props: FieldChoice & { trigger: ReactElement }): ReactNode {
  const { trigger, fields, labelOf, onChoose } = props
  const [open, setOpen] = useState(false)

  function choicesFor(field: ReachedField): Choice[] {
    const label = labelOf(field)
    const pick = (): void => {
      setOpen(false)
      onChoose(field.path)
    }
    return label ? [{ id: field.path, label, pick }] : []
  }

  return (
    <Popover label="Fields" trigger={trigger} open={open} onOpenChange={setOpen} className="w-77">
      <FieldBrowser label="Find a field" fields={fields} choicesFor={choicesFor} />
    </Popover>
  )
}

export function FieldButton({
  label,
  className,
  ...props
}: ComponentProps<'button'> & { label: string }): ReactNode {
  return (
    <button
      type="button"
      className={clsx('control flex items-center justify-between gap-1 pr-2', className)}
      {...props}
    >
      <span className="truncate">{label}</span>
      <ChevronDown className="size-3.5 text-faint" />
    </button>
  )
}
