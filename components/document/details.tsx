import { ExternalLink } from 'lucide-react'
import type { ReactNode } from 'react'
import { isInstant } from '@/components/fields/dates'
import { isContainer, type Value, valueAt } from '@/components/fields/json'
import { concreteShape } from '@/components/fields/kinds'
import { leafPaths, type LeafPath } from '@/components/fields/leaf-paths'
import { ValueCell } from '@/components/fields/value-cell'
import { CopyButton } from '@/components/ui/copy-button'
import type { JsonObject } from '@/lib/protocol/json'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import type { OutwardLink } from '@/lib/protocol/replies'
import type { Shape } from '@/lib/protocol/shape'
import type { Relation } from './related/relations'

function Panel({ title, children }: { title: string; children: ReactNode }): ReactNode {
  return (
    <section aria-label={title} className="card p-4">
      <h2 className="mb-2 font-semibold">{title}</h2>
      {children}
    </section>
  )
}

/** The system's fields. Of those that are groups, only the dates: the rest is bookkeeping, and in the JSON view. */
function systemValues(shape: Shape, item: JsonObject): (LeafPath & { value: Value })[] {
  const concrete = concreteShape(shape, item)
  const fields = 'fields' in concrete ? concrete.fields.filter(({ readOnly }) => readOnly === 'system') : []
  return leafPaths({ kind: 'object', fields }).flatMap((leaf) => {
    const value = valueAt(item, leaf.path.split('.'))
    if (!leaf.path.includes('.'))
      return value === undefined || (isContainer(value) && leaf.path !== '_id') ? [] : { ...leaf, value }
    const label = leaf.label.split(' › ').at(-2) ?? leaf.label
    return typeof value === 'string' && isInstant(value)
      ? { ...leaf, label, shape: { kind: 'date' }, value }
      : []
  })
}

/** Not by a link to its id: the router cannot go back to a step of history that such a link has made. */
function goTo(anchor: string): void {
  const section = document.getElementById(anchor)
  section?.scrollIntoView()
  section?.focus({ preventScroll: true })
}

interface DetailsProps {
  collection: CollectionManifest
  item: JsonObject
  links?: OutwardLink[]
  /** Those whose tables are on the page. */
  relations: Relation[]
}

/** What the system keeps about a document, and the way to its related tables. */
export function Details({ collection, item, links = [], relations }: DetailsProps): ReactNode {
  const system = systemValues(collection.shape, item)
  return (
    <aside className="min-w-0 space-y-4">
      {links.length > 0 && (
        <Panel title="Links">
          <ul>
            {links.map(({ title, url }) => (
              <li key={title}>
                <a
                  href={url}
                  target="_blank"
                  rel="noreferrer"
                  className="link flex items-center gap-1.5 leading-6"
                >
                  <span className="truncate">{title}</span>
                  <ExternalLink className="size-3 shrink-0" aria-label="opens in a new tab" />
                </a>
              </li>
            ))}
          </ul>
        </Panel>
      )}
      {system.length > 0 && (
        <Panel title="Details">
          <dl className="space-y-2">
            {system.map(({ path, label, shape, value }) => (
              <div key={path}>
                <dt className="text-xs text-faint">{label}</dt>
                <dd className="flex items-center justify-between gap-1">
                  <span
                    className={
                      path === '_id' ? 'min-w-0 font-mono text-xs break-all' : 'min-w-0 wrap-anywhere'
                    }
                  >
                    <ValueCell shape={shape} value={value} />
                  </span>
                  {path === '_id' && (
                    <CopyButton
                      label="Copy id"
                      className="-my-1 -mr-2"
                      text={typeof value === 'string' ? value : JSON.stringify(value)}
                    />
                  )}
                </dd>
              </div>
            ))}
          </dl>
        </Panel>
      )}
      {relations.length > 0 && (
        <Panel title="Related">
          <ul>
            {relations.map(({ anchor, title }) => (
              <li key={anchor}>
                <button
                  type="button"
                  className="link block max-w-full truncate leading-6"
                  onClick={() => goTo(anchor)}
                >
                  {title}
                </button>
              </li>
            ))}
          </ul>
        </Panel>
      )}
    </aside>
  )
}
