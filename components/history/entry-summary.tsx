import { clsx } from 'clsx'
import {
  ArchiveRestore,
  Bot,
  Layers,
  Pencil,
  Play,
  Plus,
  Trash2,
  Undo2,
  Upload,
  type LucideIcon,
} from 'lucide-react'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { Badge, tones, type Tone } from '@/components/ui/badge'
import { formatDateTime, formatRelative } from '@/lib/client/format'
import { isSingleWrite } from '@/lib/client/data/history'
import { useCollection } from '@/lib/client/data/manifest'
import { urls } from '@/lib/client/urls'
import type { ActivityEntry, Via } from '@/lib/protocol/history'

interface ActionStyle {
  /** Its name in the filter. */
  name: string
  verb: string
  icon: LucideIcon
  tone: Tone
}

export const actionStyles: Record<ActivityEntry['action'], ActionStyle> = {
  create: { name: 'Created', verb: 'created', icon: Plus, tone: 'success' },
  update: { name: 'Edited', verb: 'edited', icon: Pencil, tone: 'info' },
  replace: { name: 'Replaced', verb: 'replaced', icon: Pencil, tone: 'info' },
  operation: { name: 'Operations', verb: 'ran', icon: Play, tone: 'violet' },
  delete: { name: 'Deleted', verb: 'deleted', icon: Trash2, tone: 'danger' },
  restore: { name: 'Restored', verb: 'restored', icon: ArchiveRestore, tone: 'accent' },
  undo: { name: 'Undone', verb: 'undid a change to', icon: Undo2, tone: 'neutral' },
  import: { name: 'Imports', verb: 'imported', icon: Upload, tone: 'accent' },
  bulk: { name: 'Bulk changes', verb: 'made a bulk change:', icon: Layers, tone: 'warning' },
}

function styleOf(entry: ActivityEntry): ActionStyle {
  if (entry.undoes && ('state' in entry || entry.operation)) return { ...actionStyles.undo, verb: 'undid' }
  return isSingleWrite(entry) ? { ...actionStyles.operation, verb: 'started' } : actionStyles[entry.action]
}

export const routes: Record<Via, string> = {
  console: 'console',
  api: 'API',
  data: 'data API',
  cli: 'command line',
}

export function AgentBadge(): ReactNode {
  return (
    <Badge tone="violet">
      <Bot /> Agent
    </Badge>
  )
}

function Subject({ entry, isOwn }: { entry: ActivityEntry; isOwn?: boolean }): ReactNode {
  if (!('document' in entry))
    return (
      <span className="font-medium">{entry.undoes ? entry.title.replace(/^Undo: /, '') : entry.title}</span>
    )
  if (isOwn) return 'this document'
  const { collection, key, label } = entry.document
  if (entry.action === 'delete') return <span className="font-medium">{label}</span>
  return (
    <Link href={urls.document(collection, key)} prefetch={false} className="link">
      {label}
    </Link>
  )
}

/** Who did what, when and by which route. With `isOwn`, it stands on the page of its own document. */
export function EntrySummary({ entry, isOwn }: { entry: ActivityEntry; isOwn?: boolean }): ReactNode {
  const collection = useCollection(entry.collection)
  const { verb, icon, tone } = styleOf(entry)
  const operation = 'operation' in entry ? entry.operation : undefined
  const operationTitle = collection?.operations.find(({ name }) => name === operation)?.title ?? operation
  return (
    <EntryLine {...{ entry, icon, tone, isOwn }}>
      {verb} {operationTitle && `“${operationTitle}” on `}
      <Subject entry={entry} isOwn={isOwn} />
    </EntryLine>
  )
}

interface EntryLineProps extends Pick<ActionStyle, 'icon' | 'tone'> {
  entry: Pick<ActivityEntry, 'actor' | 'at' | 'via' | 'collection'>
  isOwn?: boolean
  /** What the actor did. */
  children: ReactNode
}

export function EntryLine({ entry, icon: Icon, tone, isOwn, children }: EntryLineProps): ReactNode {
  const collection = useCollection(entry.collection)
  return (
    <div className="flex min-w-0 flex-1 items-start gap-3">
      <span className={clsx('mt-1 grid size-7 shrink-0 place-items-center rounded-full', tones[tone])}>
        <Icon className="size-3.5" />
      </span>
      <div className="min-w-0">
        <p className="wrap-anywhere">
          <span className="font-medium">{entry.actor.name}</span>{' '}
          {entry.actor.isAgent && (
            <>
              <AgentBadge />{' '}
            </>
          )}
          {children}
        </p>
        <p className="text-xs text-faint">
          {!isOwn && `${collection?.pluralTitle ?? entry.collection} · `}
          <time dateTime={entry.at} title={formatDateTime(entry.at)}>
            {isOwn ? formatDateTime(entry.at) : formatRelative(entry.at)}
          </time>{' '}
          · {routes[entry.via]}
        </p>
      </div>
    </div>
  )
}
