import { type ReactElement, type ReactNode, useState } from 'react'
import type { TableField, TableFields } from '@/components/table/table-fields'
import { Popover } from '@/components/ui/popover'
import { matchChoices, SearchList } from '@/components/ui/search-list'

interface FieldPickerProps {
  fields: TableFields
  trigger: ReactElement
  startsOpen?: boolean
  onPick: (field: TableField) => void
}

export function FieldPicker({ fields, trigger, startsOpen = false, onPick }: FieldPickerProps): ReactNode {
  const [open, setOpen] = useState(startsOpen)
  const [text, setText] = useState('')

  function toggle(next: boolean): void {
    setOpen(next)
    setText('')
  }

  const choices = [...fields.values()]
    .filter(({ stored }) => stored)
    .map((field) => ({
      id: field.path,
      label: field.label,
      hint: field.inArray ? 'in any item' : undefined,
      pick() {
        toggle(false)
        onPick(field)
      },
    }))

  return (
    <Popover label="Fields" trigger={trigger} open={open} onOpenChange={toggle} className="w-80">
      <SearchList
        label="Find a field"
        placeholder="Find a field"
        text={text}
        onText={setText}
        groups={[{ items: matchChoices(choices, text) }]}
      />
    </Popover>
  )
}
