'use client'

import { LayoutDashboard, Plus } from 'lucide-react'
import dynamic from 'next/dynamic'
import type { ReactNode } from 'react'
import { DashboardOptions, DashboardSwitcher } from '@/components/dashboards/dashboard-menus'
import { Button } from '@/components/ui/button'
import { Notice } from '@/components/ui/notice'
import { PageBody, PageHeader } from '@/components/ui/page-layout'
import { Skeleton } from '@/components/ui/skeleton'
import { useLazyOverlay } from '@/lib/client/browser/lazy-overlay'
import { useDashboards, useOpenDashboard } from '@/lib/client/data/dashboards'
import { canKeep, useManifest } from '@/lib/client/data/manifest'
import type { Dashboard, Tile } from '@/lib/protocol/dashboard'
import { Overview } from './overview'

const Board = dynamic(() => import('@/components/dashboards/board'), {
  loading: () => <Skeleton className="h-dvh rounded-xl" />,
})
const TileDialog = dynamic(() => import('@/components/dashboards/editor/tile-dialog'))
const DashboardDialog = dynamic(() => import('@/components/dashboards/dashboard-dialog'))
const DeleteDashboardDialog = dynamic(() => import('@/components/dashboards/delete-dashboard-dialog'))

type HomeDialog = 'new' | 'settings' | { deleting: Dashboard } | { tile?: Tile }

export function Home(): ReactNode {
  const manifest = useManifest()
  const { data: dashboards = [], isPending, error, refetch } = useDashboards()
  const [openId] = useOpenDashboard()
  const [dialog, setDialog] = useLazyOverlay<HomeDialog>()
  const current = dashboards.find(({ _id }) => _id === openId) ?? dashboards[0]
  const canPin = canKeep(manifest) && manifest.collections.some(({ can, policy }) => can.read && policy.list)
  const editable = canPin && current?.canEdit ? current : undefined
  const onClose = (): void => setDialog(undefined)
  const addTile = (
    <Button onClick={() => setDialog({})}>
      <Plus /> Add a tile
    </Button>
  )

  return (
    <>
      <PageHeader
        title="Home"
        meta={
          current && (
            <DashboardSwitcher
              dashboards={dashboards}
              current={current}
              onNew={canPin ? () => setDialog('new') : undefined}
            />
          )
        }
        actions={
          editable && (
            <>
              {editable.tiles.length > 0 && addTile}
              <DashboardOptions
                onSettings={() => setDialog('settings')}
                onDelete={() => setDialog({ deleting: editable })}
              />
            </>
          )
        }
      />
      {!isPending && (
        <PageBody className="space-y-8">
          {error && (
            <Notice
              tone="warning"
              action={
                <Button size="sm" onClick={() => refetch()}>
                  Try again
                </Button>
              }
            >
              The dashboards could not be loaded. {error.message}
            </Notice>
          )}
          {current?.tiles.length ? (
            <Board
              key={current._id}
              dashboard={current}
              onEdit={editable && ((tile) => setDialog({ tile }))}
            />
          ) : (
            (current || (canPin && !error)) && (
              <Invitation title={current ? 'This dashboard has no tiles yet' : 'Keep your figures in sight'}>
                {(editable || !current) && addTile}
              </Invitation>
            )
          )}
          <Overview />
        </PageBody>
      )}
      {typeof dialog === 'string' && (
        <DashboardDialog dashboard={dialog === 'settings' ? editable : undefined} onClose={onClose} />
      )}
      {typeof dialog === 'object' &&
        ('deleting' in dialog ? (
          <DeleteDashboardDialog dashboard={dialog.deleting} onClose={onClose} />
        ) : (
          <TileDialog start={dialog.tile} dashboard={editable} onClose={onClose} />
        ))}
    </>
  )
}

function Invitation({ title, children }: { title: string; children: ReactNode }): ReactNode {
  return (
    <div className="flex flex-wrap items-center gap-x-4 gap-y-3 rounded-xl border border-dashed border-line-strong p-4">
      <span className="grid size-10 shrink-0 place-items-center rounded-lg bg-accent-soft text-accent">
        <LayoutDashboard className="size-5" />
      </span>
      <div className="min-w-0 flex-1 basis-48">
        <p className="font-semibold">{title}</p>
        <p className="text-muted">A tile shows a count, a total, a trend, a breakdown or a short table.</p>
      </div>
      {children}
    </div>
  )
}
