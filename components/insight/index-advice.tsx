'use client'

import { X } from 'lucide-react'
import { useState, type ReactNode } from 'react'
import { IconButton } from '@/components/ui/button'
import { Notice } from '@/components/ui/notice'
import { formatCount, formatNumber } from '@/lib/client/format'
import { useIndexAdvice } from '@/lib/client/insight'
import type { TableQuery } from '@/lib/client/table-query'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import { BuildIndex, IndexKeys } from './build-index'

/** Tells an admin when a table's filter or order reads far more than it shows. */
export function IndexAdvice({
  collection,
  query,
}: {
  collection: CollectionManifest
  query: TableQuery
}): ReactNode {
  const { data: advice } = useIndexAdvice(collection.name, query)
  const [dismissed, dismiss] = useState<string>()
  if (!advice || JSON.stringify(advice.keys) === dismissed) return null
  const { keys, examined, returned = 0 } = advice
  return (
    <Notice
      className="mx-4 mb-2 md:mx-6"
      action={
        <>
          <BuildIndex name={collection.name} index={{ keys }} />
          <IconButton label="Dismiss" size="sm" onClick={() => dismiss(JSON.stringify(keys))}>
            <X />
          </IconButton>
        </>
      }
    >
      {examined === undefined
        ? 'This view is slow.'
        : `This view reads ${formatCount(examined, 'document')} to show ${formatNumber(returned)}.`}{' '}
      An index on <IndexKeys keys={keys} /> would serve it.
    </Notice>
  )
}
