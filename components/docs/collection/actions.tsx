import type { ReactNode } from 'react'
import { Badge } from '@/components/ui/badge'
import type { ActionSummary, CollectionManifest, OperationSummary } from '@/lib/protocol/manifest'
import type { ObjectShape } from '@/lib/protocol/shape'
import Markdown from '../markdown'
import { OutlineTree } from '../outline-tree'
import { actionAnchor } from '../field-entries'
import { outlineOfShape } from '../shape-outline'
import { Condition } from './condition'

export function Parameters({ shape, anchor }: { shape: ObjectShape; anchor: string }): ReactNode {
  if (shape.fields.length === 0) return <p className="text-xs text-faint">Takes no parameters.</p>
  return <OutlineTree parts={outlineOfShape(shape).parts} anchor={anchor} />
}

export function Actions({
  group,
  collection,
}: {
  group: 'operations' | 'filters'
  collection: CollectionManifest
}): ReactNode {
  const actions: (ActionSummary & Partial<OperationSummary>)[] = collection[group]
  return (
    <div className="space-y-5">
      {actions.map((action) => (
        <div
          key={action.name}
          id={actionAnchor(group, action)}
          className="scroll-mt-20 space-y-1.5 border-l-2 pl-3.5 data-sought:border-accent"
        >
          <h3 className="wrap-anywhere">
            <span className="mr-1 font-semibold">{action.title}</span>{' '}
            <code className="font-mono text-xs text-faint">{action.name}</code>{' '}
            {action.danger && <Badge tone="danger">destructive</Badge>}
          </h3>
          {action.description && <Markdown>{action.description}</Markdown>}
          {action.when && (
            <p>
              <span className="text-muted">Applies only where</span>{' '}
              <Condition of={collection} where={action.when} />
            </p>
          )}
          <Parameters shape={action.parameters} anchor={actionAnchor(group, action)} />
        </div>
      ))}
    </div>
  )
}
