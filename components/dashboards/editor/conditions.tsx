import { type ReactNode, useState } from 'react'
import { GroupEditor } from '@/components/filters/builder/group-editor'
import { faultOf } from '@/components/filters/builder/use-filter-draft'
import { type Group, rulesIn, treeOf, whereOf } from '@/components/filters/filter-tree'
import { sentParams, shownParams } from '@/components/filters/period-parameters'
import { viewWithWhere } from '@/components/filters/saved/saved-view'
import { useFilterScope } from '@/components/filters/use-filter-tree'
import type { SettingsProps } from './settings-props'

interface ConditionsProps extends SettingsProps {
  /** A half-typed condition stays out of the tile, whose rows it would widen. */
  onHeld: (isHeld: boolean) => void
}

export function Conditions({ tile, collection, onChange, onHeld }: ConditionsProps): ReactNode {
  const scope = useFilterScope(collection)
  const [draft, setDraft] = useState(() => {
    const root = treeOf(tile.where ?? {}, scope)
    return { root, params: shownParams(root, viewWithWhere({}, tile.where, tile.params).params) }
  })

  function change(root: Group, params = draft.params): void {
    setDraft({ root, params })
    const isHeld = rulesIn(root).some((rule) => faultOf(rule, { root, params }))
    onHeld(isHeld)
    if (isHeld) return
    const next = viewWithWhere(tile, whereOf(root), sentParams(root, params))
    onChange({ ...tile, where: next.where, params: next.params })
  }

  return (
    <div className="space-y-2 border-t pt-4">
      <p className="font-medium">Only documents where</p>
      <GroupEditor
        group={draft.root}
        depth={0}
        picksAtOnce={false}
        scope={{ ...scope, ...draft, neverAsks: true }}
        onChange={change}
      />
    </div>
  )
}
