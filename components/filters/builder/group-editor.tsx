import { clsx } from 'clsx'
import { Plus, X } from 'lucide-react'
import type { ReactNode } from 'react'
import { Button, IconButton } from '@/components/ui/button'
import { Select } from '@/components/ui/input'
import type { JsonObject } from '@/lib/protocol/json'
import { FieldPicker } from './field-picker'
import { type FilterNode, type Group, type Join, joins, newGroup, scopeWithin } from '../filter-tree'
import type { BuilderScope } from './operand-editor'
import { RuleEditor } from './rule-editor'

const joinWords: Record<Join, string> = { $and: 'all', $or: 'any', $nor: 'none' }
const joinOptions = joins.map((value) => ({ value, label: joinWords[value] }))
const presenceOptions = ['any', 'none'].map((value) => ({ value, label: `has ${value}` }))

interface GroupEditorProps {
  group: Group
  depth: number
  /** Opens the list of fields straight away. */
  picksAtOnce: boolean
  scope: BuilderScope
  onChange: (group: Group, params?: JsonObject) => void
}

export function GroupEditor({
  group,
  depth,
  picksAtOnce,
  scope: outer,
  onChange,
}: GroupEditorProps): ReactNode {
  const { join, children, list, referrers } = group
  const scope = { ...outer, ...scopeWithin(group, outer) }
  const add = (node: FilterNode): void => onChange({ ...group, children: [...children, node] })

  function editorOf(child: FilterNode, index: number): ReactNode {
    const replace = (node: FilterNode, params?: JsonObject): void =>
      onChange({ ...group, children: children.with(index, node) }, params)
    if ('field' in child) return <RuleEditor rule={child} scope={scope} onChange={replace} />
    if ('join' in child)
      return (
        <GroupEditor
          group={child}
          depth={depth + 1}
          picksAtOnce={child.children.length === 0 && !child.referrers}
          scope={scope}
          onChange={replace}
        />
      )
    return (
      <code
        title="Change this condition as JSON"
        className="card min-w-0 px-2.5 py-1.5 text-xs leading-4.5 wrap-anywhere"
      >
        {JSON.stringify(child.where)}
      </code>
    )
  }

  return (
    <div
      role="group"
      aria-label={
        referrers ? `Condition on ${referrers.label}` : depth > 0 ? 'Group of conditions' : 'Conditions'
      }
      className={clsx(
        'min-w-0 space-y-2',
        depth > 0 && 'rounded-lg border border-line-strong/70 bg-subtle/60 p-2.5',
      )}
    >
      {referrers && (
        <div className="flex flex-wrap items-center gap-x-2 gap-y-1 text-muted">
          <span className="font-medium text-ink">{referrers.label}</span>
          <Select
            aria-label="Operator"
            options={presenceOptions}
            value={group.hasNone ? 'none' : 'any'}
            onChange={(next) => onChange({ ...group, hasNone: next === 'none' })}
          />
          {children.length > 0 && 'where'}
        </div>
      )}
      {((depth > 0 && !referrers) || children.length > 1 || join !== '$and') && (
        <label className="flex flex-wrap items-center gap-x-2 gap-y-1 text-muted">
          {list ? `One item of ${list.label} matches` : 'Match'}
          <Select
            options={joinOptions}
            value={join}
            onChange={(next) => onChange({ ...group, join: next })}
          />
          of these
        </label>
      )}
      {children.map((child, index) => (
        <div key={child.id} className="flex items-start gap-1">
          {editorOf(child, index)}
          <IconButton
            label={'join' in child && !child.referrers ? 'Remove group' : 'Remove condition'}
            onClick={() => onChange({ ...group, children: children.toSpliced(index, 1) })}
            icon={X}
          />
        </div>
      ))}
      <div className="-ml-2 flex gap-1">
        <FieldPicker
          scope={scope}
          startsOpen={picksAtOnce}
          onPick={add}
          trigger={
            <Button variant="ghost" size="sm">
              <Plus /> Add condition{referrers && ` on ${referrers.collection.pluralTitle}`}
            </Button>
          }
        />
        <Button variant="ghost" size="sm" onClick={() => add(newGroup(join === '$and' ? '$or' : '$and'))}>
          <Plus /> Add group
        </Button>
      </div>
    </div>
  )
}
