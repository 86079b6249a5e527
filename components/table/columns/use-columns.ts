import { useMemo } from 'react'
import { type ReachedField, resolvePath } from '@/components/fields/reference-paths'
import { useManifest } from '@/lib/client/data/manifest'
import { usePreference } from '@/lib/client/data/preferences'
import type { TableView } from '@/lib/client/table/table-view'
import type { JsonObject } from '@/lib/protocol/json'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import type { Display } from '@/lib/protocol/replies'
import { canShow, type TableFields } from './table-fields'
import type { ChangeView } from '../use-table-view'

/** Each row's value of a column through a reference, by the row's key. */
export type ReachedCells = Map<string, { item: JsonObject; display: Display }>

export interface Column {
  path: string
  label: string
  /** Absent for a key that the type does not declare. */
  field?: ReachedField
  /** In pixels. Without one, the column fits its content. */
  width?: number
  /** For a field of another collection: its values once they are here, or why they are not. */
  cells?: ReachedCells
  failure?: string
}

export interface Columns {
  shown: Column[]
  paths: string[]
  choose(paths: string[]): void
  move(path: string, to: number): void
  resize(path: string, width: number | undefined): void
  reset(): void
}

interface Layout {
  columns?: string[]
  widths?: Record<string, number | undefined>
}

/** The URL's columns, else those that this person chose, else the collection's own. */
export function useColumns(
  collection: CollectionManifest,
  fields: TableFields,
  view: TableView,
  change: ChangeView,
): Columns {
  const [layout, remember] = usePreference<Layout>(`table:${collection.name}`)
  const { isAdmin, collections } = useManifest()
  const shown = useMemo(() => {
    const wanted = (view.columns ?? layout?.columns ?? []).filter(
      (path) => resolvePath(fields, path, collections) ?? canShow(fields, path, isAdmin),
    )
    return (wanted.length > 0 ? wanted : collection.columns).map((path) => {
      const field = resolvePath(fields, path, collections)
      const width = layout?.widths?.[path]
      return {
        path,
        field,
        label: field?.label ?? path,
        width: typeof width === 'number' ? width : undefined,
      }
    })
  }, [collection.columns, collections, fields, isAdmin, layout, view.columns])
  const paths = shown.map(({ path }) => path)

  function choose(columns: string[]): void {
    change({ columns }, 'replace')
    // A saved filter's columns are its own, and say nothing about the plain table.
    if (!view.filter && !view.editing) remember({ ...layout, columns })
  }

  return {
    shown,
    paths,
    choose,
    move: (path, to) => choose(paths.filter((other) => other !== path).toSpliced(to, 0, path)),
    resize: (path, width) => remember({ ...layout, widths: { ...layout?.widths, [path]: width } }),
    reset() {
      change({ columns: undefined }, 'replace')
      remember(undefined)
    },
  }
}
