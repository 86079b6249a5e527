import type { ReactNode } from 'react'
import { memberOf } from '@/components/fields/json'
import { concreteShape } from '@/components/fields/kinds'
import { ValueCell } from '@/components/fields/value-cell'
import { CopyButton } from '@/components/ui/copy-button'
import { Skeleton } from '@/components/ui/skeleton'
import { useReferrers } from '@/lib/client/documents'
import type { JsonObject } from '@/lib/protocol/json'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import { ReferrerList } from './referrer-list'

function Panel({ title, children }: { title: string; children: ReactNode }): ReactNode {
  return (
    <section aria-label={title} className="card p-4">
      <h2 className="mb-2 font-semibold">{title}</h2>
      {children}
    </section>
  )
}

interface DetailsProps {
  collection: CollectionManifest
  documentKey: string
  item: JsonObject
}

/** What the system keeps about a document, and what points to it. */
export function Details({ collection, documentKey, item }: DetailsProps): ReactNode {
  const { data: referrers, error } = useReferrers(collection.name, documentKey)
  const shape = concreteShape(collection.shape, item)
  const system = ('fields' in shape ? shape.fields : []).filter(
    ({ name, readOnly }) => readOnly === 'system' && memberOf(item, name) !== undefined,
  )
  return (
    <aside className="min-w-0 space-y-4">
      {system.length > 0 && (
        <Panel title="Details">
          <dl className="space-y-2">
            {system.map(({ name, label, shape: fieldShape }) => {
              const value = memberOf(item, name)
              return (
                <div key={name}>
                  <dt className="text-xs text-faint">{label}</dt>
                  <dd className="flex items-center justify-between gap-1">
                    <span className="min-w-0 wrap-anywhere">
                      <ValueCell shape={fieldShape} value={value} />
                    </span>
                    {name === '_id' && (
                      <CopyButton
                        label="Copy id"
                        className="-my-1 -mr-2"
                        text={typeof value === 'string' ? value : JSON.stringify(value)}
                      />
                    )}
                  </dd>
                </div>
              )
            })}
          </dl>
        </Panel>
      )}
      <Panel title="Referred to by">
        {referrers?.length ? (
          <ReferrerList referrers={referrers} />
        ) : referrers || error ? (
          <p className="text-faint">{error?.message ?? 'No other document.'}</p>
        ) : (
          <Skeleton />
        )}
      </Panel>
    </aside>
  )
}
