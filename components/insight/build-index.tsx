import { useState, type ReactNode } from 'react'
import { Button } from '@/components/ui/button'
import { Confirm } from '@/components/ui/confirm'
import { toast } from '@/components/ui/toast'
import { useBuildIndex } from '@/lib/client/insight'
import { useManifest } from '@/lib/client/manifest'
import type { IndexSummary } from '@/lib/protocol/manifest'

export function IndexKeys({ keys }: Pick<IndexSummary, 'keys'>): ReactNode {
  const parts = Object.entries(keys).map(([path, direction]) => `${path}: ${direction}`)
  return <code className="font-mono text-xs">{`{ ${parts.join(', ')} }`}</code>
}

export function BuildIndex({ name, index }: { name: string; index: IndexSummary }): ReactNode {
  const { keys, expireAfterSeconds } = index
  const deletes = expireAfterSeconds !== undefined
  const [isAsking, setAsking] = useState(false)
  const { mutateAsync } = useBuildIndex(name)
  if (useManifest().readOnly) return null
  return (
    <>
      <Button size="sm" onClick={() => setAsking(true)}>
        Build index
      </Button>
      {isAsking && (
        <Confirm
          title="Build this index?"
          confirmLabel="Build index"
          danger={deletes}
          onConfirm={() => mutateAsync(keys).then(() => toast.success('The index is built'))}
          onClose={() => setAsking(false)}
        >
          MongoDB reads the whole collection to build <IndexKeys keys={keys} />, which can take minutes on a
          large one. Documents can be read and changed meanwhile. Afterwards each write costs a little more.
          Fieldbook never drops an index.
          {deletes && (
            <strong className="mt-2 block text-danger">
              With this index, MongoDB deletes every document that has expired. That cannot be undone.
            </strong>
          )}
        </Confirm>
      )}
    </>
  )
}
