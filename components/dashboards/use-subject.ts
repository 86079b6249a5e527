import { useMemo } from 'react'
import { type ReachedField, type ReachedFields, resolvePath } from '@/components/fields/reference-paths'
import { tableFieldsOf } from '@/components/table/columns/table-fields'
import { useCollection, useManifest } from '@/lib/client/data/manifest'
import { useSavedFilters, viewOfSaved } from '@/lib/client/data/saved-filters'
import { type TableView, viewUrl } from '@/lib/client/table/table-view'
import type { Rows } from '@/lib/protocol/dashboard'
import type { ActionSummary, CollectionManifest } from '@/lib/protocol/manifest'
import type { SavedFilter } from '@/lib/protocol/saved-filter'
import { singleShape } from '@/lib/protocol/shape'

/** What a tile is about, as far as the viewer may know it. */
export interface Subject {
  collection?: CollectionManifest
  fields: ReachedFields
  fieldAt(path: string): ReachedField | undefined
  /** Money is broken down by its `amount`. This is the money field of such a path. */
  moneyAt(path: string): ReachedField | undefined
  /** Its declared or saved filter. */
  filter?: Pick<ActionSummary, 'title' | 'parameters'>
  saved?: SavedFilter
  /** The table of a result's rows, or with a `where`, of one of its figures. */
  urlOf(rows: Rows, view?: TableView): string
}

export function useSubject({ collection: name, filter }: Rows): Subject {
  const { collections } = useManifest()
  const collection = useCollection(name)
  const fields = useMemo(() => (collection ? tableFieldsOf(collection.shape) : new Map()), [collection])
  const saved = useSavedFilters().data?.find(({ _id }) => _id === filter)
  const summary = saved
    ? { title: saved.name, parameters: saved.parameterShape }
    : collection?.filters.find((declared) => declared.name === filter)
  // A table asks for a filter's values unless its URL has some.
  const params = summary?.parameters.fields.length ? {} : undefined
  return {
    collection,
    fields,
    fieldAt: (path) => resolvePath(fields, path, collections),
    moneyAt(path) {
      const outer =
        path.endsWith('.amount') && resolvePath(fields, path.replace(/\.amount$/, ''), collections)
      return outer && singleShape(outer.shape).typeName === 'money' ? outer : undefined
    },
    filter: summary,
    saved,
    urlOf: ({ collection: listed, ...matching }, view) =>
      viewUrl(listed, { ...(saved && viewOfSaved(saved)), params, ...matching, ...view }),
  }
}
