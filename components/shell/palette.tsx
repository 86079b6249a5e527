import { Dialog } from '@base-ui/react/dialog'
import { Bookmark, BookOpen, ListFilter, Plus, Search } from 'lucide-react'
import { useRouter } from 'next/navigation'
import { type ReactNode, useState } from 'react'
import { type Choice, matchChoices, SearchList } from '@/components/ui/search-list'
import { useManifest } from '@/lib/client/data/manifest'
import { savedFilterUrl, useSavedFilters } from '@/lib/client/data/saved-filters'
import { urls } from '@/lib/client/urls'
import type { DocumentLink } from '@/lib/protocol/replies'
import { mainPagesOf } from './main-pages'
import { typeNamesOf } from './type-names'
import { useDocumentsById } from './use-documents-by-id'
import { useSearchHits } from './use-search-hits'

export default function Palette({ onClose }: { onClose: () => void }): ReactNode {
  const router = useRouter()
  const { collections } = useManifest()
  const { data: saved = [] } = useSavedFilters()
  const [text, setText] = useState('')
  const q = text.trim()
  const found = useDocumentsById(q)
  const answers = useSearchHits(q)
  const byName = new Map(collections.map((collection) => [collection.name, collection]))
  const titleOf = (name: string): string | undefined => byName.get(name)?.pluralTitle

  function link(href: string, icon: Choice['icon'], label: string, hint?: string): Choice {
    const pick = (): void => {
      onClose()
      router.push(href)
    }
    return { id: href, icon, label, hint, pick }
  }

  const places: Record<string, Choice[]> = {
    Collections: collections.map(({ name, icon, pluralTitle }) =>
      link(urls.collection(name), icon, pluralTitle),
    ),
    Filters: [
      ...saved.map((filter) =>
        link(savedFilterUrl(filter), Bookmark, filter.name, titleOf(filter.collection)),
      ),
      ...collections.flatMap(({ name, pluralTitle, filters }) =>
        filters.map((filter) =>
          link(urls.collection(name, { filter: filter.name }), ListFilter, filter.title, pluralTitle),
        ),
      ),
    ],
    Pages: mainPagesOf(collections).map(({ href, icon, label }) => link(href, icon, label)),
    Create: collections
      .filter(({ can }) => can.create)
      .map(({ name, title }) => link(urls.newDocument(name), Plus, `New ${title.toLowerCase()}`)),
    Docs: [
      ...collections.map(({ name, pluralTitle }) =>
        link(urls.collectionDocs(name), BookOpen, pluralTitle, 'Collection docs'),
      ),
      ...typeNamesOf(collections).map((name) => link(urls.typeDocs(name), BookOpen, name, 'Type docs')),
    ],
  }
  const searches = q
    ? collections.map(({ name, pluralTitle }) =>
        link(
          urls.collection(name, { search: q }),
          Search,
          `“${q}” in ${pluralTitle}`,
          answers.some(({ collection, failed }) => failed && collection === name)
            ? 'Not searched yet'
            : undefined,
        ),
      )
    : []
  const documentLink = ({ collection, key, label }: DocumentLink): Choice =>
    link(urls.document(collection, key), byName.get(collection)?.icon, label, titleOf(collection))
  const isNew = (hit: DocumentLink): boolean =>
    !found.some(({ collection, key }) => collection === hit.collection && key === hit.key)
  const documents = answers.flatMap(({ hits }) => hits.filter(isNew)).map(documentLink)
  const namedFirst = [...new Set([...matchChoices(documents, q), ...documents])]
  const groups = [
    { title: 'With this id', items: found.map(documentLink) },
    ...Object.entries(places).map(([title, choices]) => ({ title, items: matchChoices(choices, q) })),
    { title: 'Documents', items: namedFirst },
    { title: 'Search', items: searches },
  ]

  return (
    <Dialog.Root open onOpenChange={onClose}>
      <Dialog.Portal>
        <Dialog.Backdrop className="fixed inset-0 bg-scrim" />
        <Dialog.Popup
          aria-label="Command palette"
          className="popup fixed inset-x-3 top-[12dvh] mx-auto max-w-xl overflow-hidden rounded-xl"
        >
          <SearchList
            label="Go to"
            placeholder="A document, a collection, a filter or a docs page"
            text={text}
            onText={setText}
            groups={groups}
          />
        </Dialog.Popup>
      </Dialog.Portal>
    </Dialog.Root>
  )
}
