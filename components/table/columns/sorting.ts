import type { SortWord } from '@/lib/protocol/names'
import type { Column } from './use-columns'

export function whyUnsortable({ field }: Column): string | undefined {
  if (field?.stored === false) return 'Calculated, so it cannot be sorted'
  return field?.hops && field.inArray ? 'Reached through a list, so it cannot be sorted' : undefined
}

/** Keeps the other keys, and the place of this one if it is there already. */
export function withSortKey(keys: SortWord[], key: SortWord): SortWord[] {
  const index = keys.findIndex(({ path }) => path === key.path)
  return index < 0 ? [...keys, key] : keys.with(index, key)
}

/** A click on a header: ascending, then descending, then not at all. */
export function cycleSort(keys: SortWord[], path: string, keepOthers: boolean): SortWord[] {
  const current = keys.find((key) => key.path === path)
  const kept = keepOthers ? keys : []
  if (current?.descending) return kept.filter((key) => key !== current)
  return withSortKey(kept, { path, descending: Boolean(current) })
}
