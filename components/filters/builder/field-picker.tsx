import { type ReactElement, type ReactNode, useState } from 'react'
import { FieldBrowser } from '@/components/fields/field-browser'
import { type ReachedField, targetOf } from '@/components/fields/reference-paths'
import { Popover } from '@/components/ui/overlays/popover'
import type { Choice } from '@/components/ui/search-list'
import { type FilterScope, itemScopeOf, type Referrers, referrersIn } from '../filter-scope'
import { type FilterNode, newGroup, newRule } from '../filter-tree'

interface FieldPickerProps {
  scope: FilterScope
  trigger: ReactElement
  startsOpen?: boolean
  /** Called with a new condition on the field. */
  onPick: (node: FilterNode) => void
}

export function FieldPicker({ scope, trigger, startsOpen = false, onPick }: FieldPickerProps): ReactNode {
  const [open, setOpen] = useState(startsOpen)

  function choice(label: string, id: string, makeNode: () => FilterNode, hint?: string): Choice {
    const pick = (): void => {
      setOpen(false)
      onPick(makeNode())
    }
    return { id, label, hint, pick }
  }

  function choicesFor(field: ReachedField): Choice[] {
    const { path, label, stored, inArray } = field
    const rule = choice(label, path, () => newRule(field), inArray ? 'in any item' : undefined)
    const item = choice(`${label} › One item that…`, `${path}.$`, () => ({
      ...newGroup('$and'),
      list: field,
    }))
    const hasItems =
      (stored || targetOf(field, scope.collections)) && itemScopeOf(field, scope).fields.size > 1
    return [...(stored ? [rule] : []), ...(hasItems ? [item] : [])]
  }

  function choicesAbout(referrers: Referrers): Choice[] {
    return [false, true].map((hasNone) =>
      choice(
        `${referrers.label}: has ${hasNone ? 'none' : 'any'}`,
        JSON.stringify([referrers.collection.name, referrers.path, hasNone]),
        () => ({ ...newGroup('$and'), referrers, hasNone }),
      ),
    )
  }

  const more = { title: 'Referred to by', items: open ? referrersIn(scope).flatMap(choicesAbout) : [] }
  return (
    <Popover label="Fields" trigger={trigger} open={open} onOpenChange={setOpen} className="w-88">
      <FieldBrowser label="Find a field" fields={scope.fields} choicesFor={choicesFor} more={more} />
    </Popover>
  )
}
