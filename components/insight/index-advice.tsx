import { X } from 'lucide-react'
import { useState, type ReactNode } from 'react'
import type { Table } from '@/components/table/use-table'
import { IconButton } from '@/components/ui/button'
import { Notice } from '@/components/ui/notice'
import { formatCount, formatNumber } from '@/lib/client/format'
import { useIndexAdvice } from '@/lib/client/data/insight'
import { useCollection } from '@/lib/client/data/manifest'
import { BuildIndex, IndexKeys } from './build-index'

/** Tells an admin when a table's filter or order reads far more than it shows. */
export default function IndexAdvice({ table: { collection, query } }: { table: Table }): ReactNode {
  const { data } = useIndexAdvice(collection.name, query)
  const [dismissed, dismiss] = useState<string>()
  const { _item: advice, _reason: reason } = data ?? {}
  const other = useCollection(advice?.collection ?? '')
  const subject = advice ? JSON.stringify(advice.keys) : reason
  if (!subject || subject === dismissed) return null
  return (
    <Notice
      className="mx-4 mb-2 md:mx-6"
      action={
        <>
          {advice && <BuildIndex name={advice.collection ?? collection.name} index={{ keys: advice.keys }} />}
          <IconButton label="Dismiss" size="sm" onClick={() => dismiss(subject)} icon={X} />
        </>
      }
    >
      {advice?.examined === undefined
        ? 'This view is slow.'
        : `This view reads ${formatCount(advice.examined, 'document')} to show ${formatNumber(advice.returned ?? 0)}.`}{' '}
      {advice && (
        <>
          An index on <IndexKeys keys={advice.keys} />
          {other && ` of ${other.pluralTitle}`} would serve it.{' '}
        </>
      )}
      {reason}
    </Notice>
  )
}
