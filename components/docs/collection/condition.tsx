import type { ReactNode } from 'react'
import { ConditionText } from '@/components/filters/condition-text'
import { useFilterTree } from '@/components/filters/use-filter-tree'
import type { JsonObject } from '@/lib/protocol/json'
import type { CollectionManifest } from '@/lib/protocol/manifest'

/** A `where` of the config, in words. */
export function Condition({ of, where }: { of: CollectionManifest; where: JsonObject }): ReactNode {
  return <ConditionText node={useFilterTree(of, where)} />
}
