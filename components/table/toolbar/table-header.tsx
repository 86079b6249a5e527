import { BookOpen, Download, Ellipsis, HeartPulse, History, Plus, Upload } from 'lucide-react'
import { useRouter } from 'next/navigation'
import type { ReactNode } from 'react'
import { Button, IconButton, LinkButton } from '@/components/ui/button'
import { Menu, MenuItem } from '@/components/ui/overlays/menu'
import { PageHeader } from '@/components/ui/page-layout'
import { useHotkey } from '@/lib/client/browser/hotkey'
import { formatTotal } from '@/lib/client/table/rows'
import { urls } from '@/lib/client/urls'
import type { Table } from '../use-table'

export function TableHeader({ table }: { table: Table }): ReactNode {
  const router = useRouter()
  const { collection, total, page, matching, selection, setDialog } = table
  const { name, title, pluralTitle, can, policy } = collection
  const isNarrowed = Boolean(
    matching.where ??
    matching.q ??
    matching.search ??
    matching.filter ??
    (selection.value && 'keys' in selection.value),
  )
  useHotkey('n', () => can.create && router.push(urls.newDocument(name)))

  const actions = (
    <>
      <Menu align="end" trigger={<IconButton label="More about this collection" icon={Ellipsis} />}>
        <MenuItem href={urls.collectionDocs(name)}>
          <BookOpen /> Docs
        </MenuItem>
        <MenuItem href={urls.activity({ collection: name })}>
          <History /> Activity
        </MenuItem>
        <MenuItem href={urls.health(name)}>
          <HeartPulse /> Data health
        </MenuItem>
      </Menu>
      {(can.create || can.patch) && (
        <Button className="max-sm:px-2" onClick={() => setDialog('import')}>
          <Upload />
          <span className="max-sm:sr-only">Import</span>
        </Button>
      )}
      {(policy.fetchWhole || isNarrowed) && (
        <Button className="max-sm:px-2" disabled={!page} onClick={() => setDialog('export')}>
          <Download />
          <span className="max-sm:sr-only">Export</span>
        </Button>
      )}
      {can.create && (
        <LinkButton variant="primary" className="max-sm:px-2" href={urls.newDocument(name)}>
          <Plus />
          <span className="max-sm:sr-only">New {title.toLowerCase()}</span>
        </LinkButton>
      )}
    </>
  )
  return (
    <PageHeader
      title={pluralTitle}
      meta={total && <span className="truncate tabular-nums">{formatTotal(total)}</span>}
      actions={actions}
    />
  )
}
