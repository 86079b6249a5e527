import { Search } from 'lucide-react'
import { type ReactNode, useEffect } from 'react'
import { Badge } from '@/components/ui/badge'
import { LinkButton } from '@/components/ui/button'
import { PageBody, PageHeader, Section } from '@/components/ui/page-layout'
import { useWindowEvent } from '@/lib/client/browser/window-event'
import { urls } from '@/lib/client/urls'
import Markdown from './markdown'

export interface Chapter {
  id: string
  title: string
  description?: ReactNode
  actions?: ReactNode
  content: ReactNode
}

interface ArticleProps {
  title: string
  actions?: ReactNode
  /** As code spells it. */
  name: string
  /** Such as "Core type". */
  sort: string
  /** CommonMark. */
  prose?: string
  /** `false` stands for a chapter that this page has no use for. */
  chapters: (Chapter | false)[]
}

export const docsCrumbs = [{ href: urls.docs(), label: 'Docs' }]

/** The page is drawn after the browser has looked for the address's anchor, so it is looked for again. */
function revealAnchor(): void {
  document.querySelector('[data-sought]')?.removeAttribute('data-sought')
  const sought = [...document.querySelectorAll('main [id]')].find(
    ({ id }) => `#${encodeURIComponent(id)}` === location.hash,
  )
  for (let outer = sought?.parentElement; outer; outer = outer.parentElement) {
    if (outer instanceof HTMLDetailsElement) outer.open = true
  }
  sought?.setAttribute('data-sought', '')
  sought?.scrollIntoView()
}

/** The frame of a type's or a collection's page: its chapters, and a list of them at the side. */
export function Article({ title, actions, name, sort, prose, chapters }: ArticleProps): ReactNode {
  const shown = chapters.filter((chapter) => chapter !== false)
  useEffect(revealAnchor, [])
  useWindowEvent('hashchange', revealAnchor)

  return (
    <>
      <PageHeader
        title={title}
        crumbs={docsCrumbs}
        actions={
          <>
            <LinkButton href={`${urls.docs()}?q=`} variant="ghost" aria-label="Search the docs">
              <Search />
              <span className="max-sm:hidden">Search the docs</span>
            </LinkButton>
            {actions}
          </>
        }
      />
      <PageBody className="flex items-start justify-center gap-10">
        <article className="max-w-3xl min-w-0 flex-1 space-y-9 pb-16">
          <div className="space-y-3">
            <p className="flex flex-wrap items-center gap-2">
              <code className="font-mono font-semibold wrap-anywhere">{name}</code>
              <Badge>{sort}</Badge>
            </p>
            {prose && <Markdown className="text-[0.9375rem]/6">{prose}</Markdown>}
          </div>
          {shown.map(({ content, ...chapter }) => (
            <Section key={chapter.id} {...chapter}>
              {content}
            </Section>
          ))}
        </article>
        <nav aria-label="On this page" className="sticky top-19 w-40 shrink-0 max-xl:hidden">
          <p className="mb-2 text-xs font-medium text-faint">On this page</p>
          {shown.map((chapter) => (
            <a
              key={chapter.id}
              href={`#${chapter.id}`}
              className="block border-l py-1 pl-3 text-muted hover:border-accent hover:text-ink"
            >
              {chapter.title}
            </a>
          ))}
        </nav>
      </PageBody>
    </>
  )
}
