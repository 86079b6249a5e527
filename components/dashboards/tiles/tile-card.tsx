import { clsx } from 'clsx'
import { CircleAlert, Lock, type LucideIcon, TriangleAlert } from 'lucide-react'
import type { ReactNode } from 'react'
import { Button } from '@/components/ui/button'
import { DrawnIcon } from '@/components/ui/drawn-icon'
import { Skeleton } from '@/components/ui/skeleton'
import { useTileResult } from '@/lib/client/data/dashboards'
import { ApiError } from '@/lib/client/requests/api'
import type { DashboardTile, Tile, TileResult } from '@/lib/protocol/dashboard'
import { isFigure } from '../tile-changes'
import { useSubject } from '../use-subject'
import { defaultTitle, periodText } from '../wording'
import type { BodyProps } from './body-props'
import { Breakdown } from './breakdown'
import { Figure } from './figure'
import { ShortTable } from './short-table'
import { Trend } from './trend'

interface TileCardProps<Shown = DashboardTile> {
  tile: Shown
  /** The buttons in its corner, given the tile's title. */
  controls?: (title: string) => ReactNode
  /** Why some whom the dashboard is shared with will not see it. */
  warning?: string
}

export function TileCard({ tile, ...props }: TileCardProps): ReactNode {
  if (tile.kind !== 'withheld') return <LiveTile tile={tile} {...props} />
  return (
    <Card title="Hidden tile" {...props}>
      <Reason icon={Lock}>It is about data that your roles may not read.</Reason>
    </Card>
  )
}

function LiveTile({ tile, ...props }: TileCardProps<Tile>): ReactNode {
  const subject = useSubject(tile)
  const { data, error, refetch, isFetching } = useTileResult(tile)
  const result = error ? undefined : data
  const title = tile.title || defaultTitle(tile, subject)
  const status = error instanceof ApiError ? error.status : 0
  const period = 'period' in tile && tile.period && !isFigure(tile) ? periodText(tile.period) : undefined
  return (
    <Card
      title={title}
      icon={subject.collection && <DrawnIcon icon={subject.collection.icon} />}
      aside={period}
      isTall={!isFigure(tile)}
      notes={result?.notes}
      {...props}
    >
      {result && <Body {...{ tile, title, subject, result }} />}
      {error && (
        <Reason icon={status === 403 ? Lock : CircleAlert}>
          {error.message}
          {(status === 0 || status === 408 || status >= 429) && (
            <Button size="sm" className="mt-2 flex" busy={isFetching} onClick={() => refetch()}>
              Try again
            </Button>
          )}
        </Reason>
      )}
      {!result && !error && (
        <div role="status" aria-label="Loading" className="flex flex-1 px-4 pb-4">
          <Skeleton className={isFigure(tile) ? 'mt-1 h-8 w-1/2' : 'flex-1'} />
        </div>
      )}
    </Card>
  )
}

function Body({ result, ...props }: BodyProps<TileResult['kind']>): ReactNode {
  switch (result.kind) {
    case 'figure':
      return <Figure result={result} {...props} />
    case 'trend':
      return <Trend result={result} {...props} />
    case 'breakdown':
      return <Breakdown result={result} {...props} />
    case 'table':
      return <ShortTable result={result} {...props} />
  }
}

interface CardProps extends Omit<TileCardProps, 'tile'> {
  title: string
  icon?: ReactNode
  aside?: string
  isTall?: boolean
  notes?: string[]
  children: ReactNode
}

function Card({ title, icon, aside, isTall, notes = [], controls, warning, children }: CardProps): ReactNode {
  return (
    <div
      role="group"
      aria-label={title}
      className={clsx(
        'card group/tile @container relative flex min-w-0 flex-1 flex-col overflow-hidden rounded-xl shadow-xs',
        isTall ? 'min-h-64' : 'min-h-31',
      )}
    >
      <div className="flex min-h-11 items-center gap-2 pt-1 pr-2 pl-4">
        {icon && <span className="text-faint @max-[13rem]:hidden">{icon}</span>}
        <h2 title={title} className={clsx('truncate', isTall ? 'font-semibold' : 'font-medium text-muted')}>
          {title}
        </h2>
        {aside && <span className="shrink-0 text-xs text-faint @max-2xs:hidden">{aside}</span>}
        {controls?.(title)}
      </div>
      {children}
      {notes.map((note) => (
        <p key={note} className="border-t px-4 py-2 text-xs wrap-anywhere text-muted">
          {note}
        </p>
      ))}
      {warning && (
        <p className="flex gap-1.5 border-t px-4 py-2 text-xs wrap-anywhere text-warning">
          <TriangleAlert className="mt-px size-3.5" /> {warning}
        </p>
      )}
    </div>
  )
}

function Reason({ icon: Icon, children }: { icon: LucideIcon; children: ReactNode }): ReactNode {
  return (
    <div role="status" className="flex flex-1 gap-2 px-4 pt-1 pb-4 text-muted">
      <Icon className="mt-0.5 text-faint" />
      <div className="min-w-0 wrap-anywhere">{children}</div>
    </div>
  )
}
