import { type ReactNode, Suspense, useEffect, useRef, useState } from 'react'
import { Notice } from '@/components/ui/notice'
import { onDemand, PartNotLoaded } from '@/components/ui/on-demand'
import type { Relation, Relations } from './relations'

const Placeholder = (): ReactNode => <div className="card h-28" />
const RelatedTable = onDemand(() => import('./related-table'), PartNotLoaded)

/** Asks for nothing until it is scrolled to. */
function RelatedSection({ relation, parent }: { relation: Relation; parent: string }): ReactNode {
  const section = useRef<HTMLElement>(null)
  const [wasShown, setShown] = useState(false)
  useEffect(() => {
    const observer = new IntersectionObserver((entries) => {
      if (entries.some(({ isIntersecting }) => isIntersecting)) setShown(true)
    })
    if (section.current) observer.observe(section.current)
    return () => observer.disconnect()
  }, [])
  return (
    <section
      ref={section}
      id={relation.anchor}
      aria-label={`Related: ${relation.title}`}
      // A keyboard can reach a table that has not loaded yet, and so brings it into view.
      tabIndex={wasShown ? -1 : 0}
      className="scroll-mt-20 outline-none"
    >
      <Suspense fallback={<Placeholder />}>
        {wasShown ? <RelatedTable relation={relation} parent={parent} /> : <Placeholder />}
      </Suspense>
    </section>
  )
}

/** A table for each field that can refer to a document, whose label is `parent`. */
export function RelatedTables({ relations, error, parent }: Relations & { parent: string }): ReactNode {
  return (
    <div className="col-span-full min-w-0 space-y-6 empty:hidden">
      {error && <Notice tone="warning">Related documents could not be loaded. {error.message}</Notice>}
      {relations.map((relation) => (
        <RelatedSection
          key={relation.anchor + JSON.stringify(relation.where)}
          relation={relation}
          parent={parent}
        />
      ))}
    </div>
  )
}
