import { useQuery } from '@tanstack/react-query'
import { type ReactNode, useEffect, useEffectEvent, useMemo, useState } from 'react'
import type { Value } from '@/components/fields/json'
import { leafPaths } from '@/components/fields/leaf-paths'
import { ValueInput } from '@/components/fields/value-input'
import { Notice } from '@/components/ui/notice'
import { referencedQuery } from '@/lib/client/data/references'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import type { ReferenceShape } from '@/lib/protocol/shape'

function referenceTo({ name, shape }: CollectionManifest): ReferenceShape {
  const id = leafPaths(shape).find(({ path }) => path === '_id')?.shape ?? { kind: 'any' }
  return { kind: 'reference', to: [name], id: id.kind === 'reference' ? id.id : id }
}

interface DocumentChooserProps {
  collection: CollectionManifest
  label: string
  hint?: string
  onChoose(key: string | undefined): void
}

/** The reference picker, for any document of one collection. */
export function DocumentChooser({ collection, label, hint, onChoose }: DocumentChooserProps): ReactNode {
  const shape = useMemo(() => referenceTo(collection), [collection])
  const [id, setId] = useState<Value>()
  const { data, error } = useQuery(referencedQuery(shape.to, '_id', id))
  const key = data?.key
  const announce = useEffectEvent(onChoose)
  useEffect(() => announce(key), [key])
  return (
    <div className="space-y-1.5 text-ink">
      <p aria-hidden className="font-medium">
        {label}
      </p>
      <ValueInput shape={shape} value={id} label={label} onChange={setId} />
      {hint && <p className="text-xs text-muted">{hint}</p>}
      {error && <Notice tone="danger">{error.message}</Notice>}
    </div>
  )
}
