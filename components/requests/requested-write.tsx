import Link from 'next/link'
import { Fragment, useMemo, type ReactNode } from 'react'
import { DeleteEffects } from '@/components/document/deleting/delete-effects'
import { describePath } from '@/components/fields/describe-path'
import { Differences } from '@/components/fields/differences'
import { LabelledValue } from '@/components/fields/labelled-value'
import { describeEffects } from '@/components/history/wording'
import { Notice } from '@/components/ui/notice'
import { prepareShape } from '@/lib/client/console-shape'
import { useCollection, useManifest } from '@/lib/client/data/manifest'
import { formatCount } from '@/lib/client/format'
import { urls } from '@/lib/client/urls'
import type { RequestedWrite, RequestState } from '@/lib/protocol/approvals'
import type { JsonObject } from '@/lib/protocol/json'
import type { ObjectShape } from '@/lib/protocol/shape'
import { ActionIcon } from './marks'
import { verbOf } from './wording'

function Parameters({ values, shape }: { values: JsonObject; shape?: ObjectShape }): ReactNode {
  const prepared = useMemo(() => {
    const copy = structuredClone(shape)
    if (copy) prepareShape(copy)
    return copy
  }, [shape])
  return (
    <dl className="grid grid-cols-[fit-content(40%)_minmax(0,1fr)] gap-x-4 gap-y-1.5 empty:hidden">
      {Object.entries(values).map(([name, value]) => {
        const place = describePath(prepared, [name])
        const help = shape?.fields.find((field) => field.name === name)?.description
        return (
          <Fragment key={name}>
            <dt className="text-muted wrap-anywhere sm:min-w-24">{place.label}</dt>
            <dd className="min-w-0 font-medium whitespace-pre-wrap wrap-anywhere">
              <LabelledValue shape={place.shape} value={value} />
              {help && <p className="text-xs font-normal text-faint">{help}</p>}
            </dd>
          </Fragment>
        )
      })}
    </dl>
  )
}

interface WriteProps {
  write: RequestedWrite
  state: RequestState
  /** One of a batch, which folds the values of a whole document. */
  isPart?: boolean
}

/** What a request does to one document. */
export function Write({ write, state, isPart }: WriteProps): ReactNode {
  const {
    action,
    document,
    changes,
    parameters,
    operationSummary: operation,
    effects = [],
    takesBack,
  } = write
  const collection = useCollection(document.collection)
  const { collections } = useManifest()
  const isPending = state === 'pending'
  const exists = action === 'delete' ? state !== 'applied' : action !== 'create' && action !== 'restore'
  const isUnforeseen = action === 'operation' && changes.length === 0
  const differences = <Differences differences={changes} shape={collection?.shape} />
  return (
    <li className="space-y-2 p-3 sm:px-4">
      <div className="flex items-center gap-3">
        <ActionIcon action={action} />
        <p className="min-w-0 wrap-anywhere">
          {verbOf(write)}{' '}
          {exists ? (
            <Link href={urls.document(document.collection, document.key)} prefetch={false} className="link">
              {document.label}
            </Link>
          ) : (
            <span className="font-medium">{document.label}</span>
          )}
        </p>
      </div>
      <div className="space-y-3 empty:hidden sm:pl-10">
        {!isPart && operation?.description && <p className="text-muted">{operation.description}</p>}
        {parameters && <Parameters values={parameters} shape={operation?.parameters} />}
        {isUnforeseen && isPending && !isPart && (
          <p className="text-muted">It runs only once it is approved, so its result cannot be shown here.</p>
        )}
        {collection && isPending && (effects.length > 0 || (action === 'delete' && !isPart)) && (
          <DeleteEffects collection={collection} effects={effects} />
        )}
        {takesBack && isPending && (
          <Notice tone="warning">
            Once approved, this will also have {describeEffects(takesBack, collections)}.
          </Notice>
        )}
        {isPart && (action === 'create' || action === 'delete') ? (
          <details>
            <summary className="w-fit text-muted">{formatCount(changes.length, 'value')}</summary>
            <div className="mt-2">{differences}</div>
          </details>
        ) : (
          !isUnforeseen && differences
        )}
      </div>
    </li>
  )
}
