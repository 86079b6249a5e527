import { clsx } from 'clsx'
import { usePathname, useRouter } from 'next/navigation'
import { type MouseEvent, type ReactNode, useState } from 'react'
import { Field, SelectField } from '@/components/ui/field'
import { Input } from '@/components/ui/input'
import { Notice } from '@/components/ui/notice'
import { Dialog } from '@/components/ui/overlays/dialog'
import { toast } from '@/components/ui/overlays/toast'
import { useDebounce } from '@/lib/client/browser/debounce'
import { useDashboards, useOpenDashboard, useSaveDashboard } from '@/lib/client/data/dashboards'
import { useManifest } from '@/lib/client/data/manifest'
import { urls } from '@/lib/client/urls'
import type { Dashboard, Tile } from '@/lib/protocol/dashboard'
import { isFigure, withTile } from '../tile-changes'
import { TileCard } from '../tiles/tile-card'
import { useSubject } from '../use-subject'
import { defaultTitle } from '../wording'
import { Conditions } from './conditions'
import { KindPicker } from './kind-picker'
import { Settings } from './settings'
import { Source } from './source'

function freeName(dashboards: Dashboard[]): string {
  let name = 'My dashboard'
  for (let number = 2; dashboards.some((other) => other.name === name); number++)
    name = `My dashboard ${number}`
  return name
}

interface TileDialogProps {
  /** The tile to edit, or without an id, to add. */
  start?: Tile
  /** Without it, the dialog asks which, and can make one. */
  dashboard?: Dashboard
  notice?: string
  onClose: () => void
}

/** A link in the preview would leave the page, and the tile unsaved. */
function stay(event: MouseEvent): void {
  if ((event.target as Element).closest('select, [role=status]')) return
  event.preventDefault()
  event.stopPropagation()
}

export default function TileDialog({ start, dashboard, notice, onClose }: TileDialogProps): ReactNode {
  const { collections: all, caller } = useManifest()
  const collections = all.filter(({ can, policy }) => can.read && policy.list)
  const [tile, setTile] = useState<Tile>(start ?? { kind: 'count', collection: collections[0]?.name ?? '' })
  const [previewed, preview] = useState(tile)
  const [held, setHeld] = useState<'typing' | 'refused'>()
  const debounce = useDebounce()
  const subject = useSubject(tile)
  const collection = subject.collection ?? collections[0]

  const { data: dashboards, error } = useDashboards()
  const editable = dashboards?.filter(({ canEdit }) => canEdit) ?? []
  const [openId, open] = useOpenDashboard()
  const [chosenId, choose] = useState<string>()
  const likely =
    editable.find(({ _id }) => _id === openId) ?? editable.find(({ owner }) => owner.id === caller.id)
  const target = dashboard ?? (chosenId === undefined ? likely : editable.find(({ _id }) => _id === chosenId))
  const save = useSaveDashboard()
  const router = useRouter()
  const isHome = usePathname() === urls.home

  function change(next: Tile): void {
    if (next.collection !== tile.collection) setHeld(undefined)
    setTile(next)
    save.reset()
    debounce.soon(() => preview(next))
  }

  function submit(): void {
    if (held) return setHeld('refused')
    const { _id: id, name = freeName(editable), version, tiles = [] } = target ?? {}
    save.mutate(
      { id, name, version, tiles: withTile(tiles, { ...tile, title: tile.title?.trim() || undefined }) },
      {
        onSuccess(saved) {
          open(saved._id)
          const action = isHome ? undefined : { label: 'Open', onClick: () => router.push(urls.home) }
          if (!tile.id) toast.success(`Added to “${saved.name}”`, { action })
          onClose()
        },
      },
    )
  }

  if (!collection) return null
  const editing = { tile, collection, onChange: change }
  const failure =
    held === 'refused' ? 'Complete each condition, or remove it.' : (save.error ?? error)?.message
  return (
    <Dialog
      size="xl"
      title={tile.id ? 'Edit tile' : 'Add a tile'}
      onClose={onClose}
      onSubmit={submit}
      submit={{ label: tile.id ? 'Save tile' : 'Add tile', busy: save.isPending, disabled: !dashboards }}
    >
      <div className="space-y-4">
        {notice && <Notice tone="warning">{notice}</Notice>}
        <KindPicker {...editing} />
        <div className="grid gap-5 md:grid-cols-[21rem_minmax(0,1fr)]">
          <div className="min-w-0 space-y-3">
            <Source {...editing} collections={collections} />
            <Settings {...editing} />
            <Field label="Title">
              {(control) => (
                <Input
                  {...control}
                  maxLength={100}
                  placeholder={defaultTitle(tile, subject)}
                  value={tile.title ?? ''}
                  onChange={(event) => change({ ...tile, title: event.target.value })}
                />
              )}
            </Field>
            {!dashboard && editable.length > 0 && (
              <SelectField
                label="Dashboard"
                help={Boolean(target?.sharedWith.length) && 'It is shared, so others will see this tile too.'}
                options={[
                  ...editable.map(({ _id, name }) => ({ value: _id, label: name })),
                  { value: '', label: 'A new one, only for me' },
                ]}
                value={target?._id}
                onChange={(id) => choose(id)}
              />
            )}
          </div>
          <section
            aria-label="Preview"
            onClickCapture={stay}
            className="flex min-w-0 items-center justify-center rounded-xl bg-canvas p-4 md:min-h-76"
          >
            <div className={clsx('flex w-full min-w-0', isFigure(previewed) && 'max-w-64')}>
              <TileCard tile={{ ...previewed, title: tile.title }} />
            </div>
          </section>
        </div>
        <Conditions
          key={collection.name}
          {...editing}
          onHeld={(isHeld) => setHeld(isHeld ? 'typing' : undefined)}
        />
        {failure && (
          <div key={failure} ref={reveal}>
            <Notice tone="danger">{failure}</Notice>
          </div>
        )}
      </div>
    </Dialog>
  )
}

function reveal(element: HTMLElement | null): void {
  element?.scrollIntoView({ block: 'nearest' })
}
