import { clsx } from 'clsx'
import { Braces } from 'lucide-react'
import { type KeyboardEvent, type ReactNode, useEffect, useEffectEvent, useState } from 'react'
import { JsonEditor } from '@/components/fields/json-editor'
import { resolvePath } from '@/components/fields/reference-paths'
import { focusRows } from '@/components/table/grid/grid-focus'
import type { Table } from '@/components/table/use-table'
import { Button } from '@/components/ui/button'
import { FieldError } from '@/components/ui/field'
import { useManifest } from '@/lib/client/data/manifest'
import { newGroup, newRule } from '../filter-tree'
import { GroupEditor } from './group-editor'
import { canSave } from '../saved/saved-view'
import { useFilterScope } from '../use-filter-tree'
import { useFilterDraft } from './use-filter-draft'

/** The builder and the same filter as JSON. The rows under it follow as it changes. */
export default function FilterPanel({ table }: { table: Table }): ReactNode {
  const { view, builder } = table
  const scope = useFilterScope(table.collection)
  const draft = useFilterDraft(table, scope)
  const { root, params } = draft
  const maySave = canSave(table, useManifest())
  const [showsJson, setShowsJson] = useState(false)
  const [startsEmpty] = useState(!builder?.path && !view.where && !view.editing)

  const addStart = useEffectEvent((path = '') => {
    const field = resolvePath(scope.fields, path, scope.collections)
    if (field)
      draft.setTree(newGroup('$and', [...(root.join === '$and' ? root.children : [root]), newRule(field)]))
  })
  useEffect(() => addStart(builder?.path), [builder])

  function close(): void {
    draft.flush()
    table.closeBuilder()
    focusRows()
  }

  function save(): void {
    draft.flush()
    table.setDialog('save')
  }

  function onKeyDown({ key, target, currentTarget, defaultPrevented }: KeyboardEvent): void {
    // Keys inside a popup bubble here through React, though the popup is elsewhere in the page.
    if (
      defaultPrevented ||
      !(target instanceof Element) ||
      !currentTarget.contains(target) ||
      target.ariaExpanded === 'true'
    )
      return
    if (key === 'Escape' || (key === 'Enter' && target instanceof HTMLInputElement && !draft.held)) close()
  }

  return (
    <section
      aria-label="Filter builder"
      className="flex max-h-[55dvh] shrink-0 flex-col border-t bg-canvas"
      onBlur={draft.flush}
      onKeyDown={onKeyDown}
    >
      <div
        className={clsx(
          'grid min-h-0 items-start gap-4 overflow-y-auto px-4 py-3 md:px-6',
          showsJson && 'xl:grid-cols-[minmax(0,1fr)_20rem]',
        )}
      >
        <GroupEditor
          group={root}
          depth={0}
          picksAtOnce={startsEmpty}
          scope={{ ...scope, params, root }}
          onChange={draft.setTree}
        />
        {showsJson && (
          <div className="min-w-0">
            <JsonEditor label="Filter as JSON" text={draft.text} onChange={draft.setText} />
            <FieldError className="mt-1.5">{draft.textFault}</FieldError>
          </div>
        )}
      </div>
      <div className="flex flex-wrap items-center gap-2 border-t px-4 py-2 md:px-6">
        <Button
          variant="ghost"
          size="sm"
          className="-ml-2"
          aria-pressed={showsJson}
          onClick={() => setShowsJson(!showsJson)}
        >
          <Braces /> JSON
        </Button>
        <p role="status" className="mr-auto text-xs text-faint">
          {draft.held && 'The rows follow once every condition is complete.'}
        </p>
        {root.children.length > 0 && (
          <Button variant="ghost" size="sm" onClick={() => draft.setTree(newGroup('$and'))}>
            Clear
          </Button>
        )}
        {maySave && (
          <Button size="sm" disabled={draft.held || root.children.length === 0} onClick={save}>
            Save filter…
          </Button>
        )}
        <Button variant="primary" size="sm" className="px-3!" onClick={close}>
          Done
        </Button>
      </div>
    </section>
  )
}
