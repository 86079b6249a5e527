import type { ReactNode } from 'react'
import type { Pin, Table } from '@/components/table/use-table'
import type { Tile } from '@/lib/protocol/dashboard'
import TileDialog from './editor/tile-dialog'
import { brokenDownAt, pastYearBy } from './editor/tile-kinds'

export default function PinDialog({ table, pin }: { table: Table; pin: Pin }): ReactNode {
  const { where, params, filter, q, search } = table.matching
  const saved = filter ? table.activeFilter.saved : undefined
  const rows = { collection: table.collection.name, filter: saved?._id ?? filter, params, where }
  // Only a collection's own date can mark a period.
  const start: Tile =
    pin.kind === 'count'
      ? { ...rows, kind: 'count' }
      : pin.kind === 'trend' && table.fields.has(pin.leaf.path)
        ? { ...rows, kind: 'trend', period: pastYearBy(pin.leaf.path) }
        : { ...rows, kind: 'breakdown', field: brokenDownAt(pin.leaf) }
  const text = q ?? search
  return (
    <TileDialog
      start={start}
      notice={
        text &&
        `This tile leaves out the search for “${text}”. To keep it, save the view and pin that filter.`
      }
      onClose={() => table.setDialog(undefined)}
    />
  )
}
