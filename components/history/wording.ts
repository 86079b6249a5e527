import { formatCount, formatList } from '@/lib/client/format'
import type { ChangeAction, Effect } from '@/lib/protocol/history'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import type { DocumentLink } from '@/lib/protocol/replies'

type Titles = Pick<CollectionManifest, 'name' | 'title' | 'pluralTitle'>

const verbs: Record<ChangeAction, string> = {
  delete: 'deleted',
  restore: 'restored',
  create: 'created',
  update: 'made',
  replace: 'made',
  operation: 'made',
  undo: 'made',
}

/** `deleted 3 posts and 3 comments; made 2 changes to products`. Those two may be to one product. */
export function describeEffects(effects: Effect[], collections: Titles[]): string {
  const titlesOf = (name: string): Titles | undefined => collections.find((one) => one.name === name)
  const listedFirst = effects.toSorted(
    (a, b) => Number(!titlesOf(a.collection)) - Number(!titlesOf(b.collection)),
  )
  const documents = (name: string, count: number): string => {
    const listed = titlesOf(name)
    return listed
      ? formatCount(count, listed.title.toLowerCase(), listed.pluralTitle.toLowerCase())
      : `${formatCount(count, 'document')} in “${name}”`
  }
  const changes = (name: string, count: number): string =>
    `${formatCount(count, 'change')} to ${titlesOf(name)?.pluralTitle.toLowerCase() ?? `“${name}”`}`
  const clauses = [...new Set(Object.values(verbs))].flatMap((verb) => {
    const counts = new Map<string, number>()
    for (const { collection, action, count } of listedFirst)
      if (verbs[action] === verb) counts.set(collection, (counts.get(collection) ?? 0) + count)
    const parts = [...counts].map((one) => (verb === 'made' ? changes : documents)(...one))
    return parts.length > 0 ? `${verb} ${formatList(parts)}` : []
  })
  return clauses.join('; ')
}

/** A document of a collection that the config does not list has only its id for a label. */
export function describeDocument({ collection, key, label }: DocumentLink, collections: Titles[]): string {
  const listed = collections.find(({ name }) => name === collection)
  if (!listed) return `${label} in “${collection}”`
  return key === '' ? 'This change' : `${listed.title} “${label}”`
}
