import { type ReactElement, type ReactNode, useState } from 'react'
import { FieldBrowser } from '@/components/fields/field-browser'
import { itemFieldsOf, type TableField, type TableFields } from '@/components/table/columns/table-fields'
import { Popover } from '@/components/ui/overlays/popover'
import type { Choice } from '@/components/ui/search-list'
import { type FilterNode, newGroup, newRule } from '../filter-tree'

interface FieldPickerProps {
  fields: TableFields
  trigger: ReactElement
  startsOpen?: boolean
  /** Called with a new condition on the field. */
  onPick: (node: FilterNode) => void
}

export function FieldPicker({ fields, trigger, startsOpen = false, onPick }: FieldPickerProps): ReactNode {
  const [open, setOpen] = useState(startsOpen)

  function choice(label: string, id: string, makeNode: () => FilterNode, hint?: string): Choice {
    const pick = (): void => {
      setOpen(false)
      onPick(makeNode())
    }
    return { id, label, hint, pick }
  }

  function choicesFor(field: TableField): Choice[] {
    const { path, label, stored, inArray } = field
    if (!stored) return []
    const rule = choice(label, path, () => newRule(field), inArray ? 'in any item' : undefined)
    if (itemFieldsOf(field).size < 2) return [rule]
    return [
      rule,
      choice(`${label} › One item that…`, `${path}.$`, () => ({ ...newGroup('$and'), list: field })),
    ]
  }

  return (
    <Popover label="Fields" trigger={trigger} open={open} onOpenChange={setOpen} className="w-80">
      <FieldBrowser label="Find a field" fields={fields} choicesFor={choicesFor} />
    </Popover>
  )
}
