import type { ReactNode } from 'react'
import { leafPaths } from '@/components/fields/leaf-paths'
import { inSentence } from '@/lib/client/format'
import { singleShape } from '@/lib/protocol/shape'
import type { Reference } from '../field-entries'
import { Condition } from './condition'

/** What may be chosen, and what a delete of the target does. */
export function ReferenceRule({ collection, path, target }: Reference): ReactNode {
  const declared = leafPaths(collection.shape).find((leaf) => leaf.path === path)?.shape
  const shape = declared && singleShape(declared)
  const { onDelete, where } = shape?.kind === 'reference' ? shape : {}
  if (!onDelete && !where) return <span className="text-muted">None</span>
  const [one, holders] = [inSentence(target.title), inSentence(collection.pluralTitle)]
  const deletion = {
    restrict: `The ${one} cannot be deleted while ${holders} point at it.`,
    unset: `Deleting the ${one} removes the reference.`,
    cascade: `Deleting the ${one} also deletes the ${holders} that point at it.`,
  }
  return (
    <>
      <p>
        The {one} must exist
        {where && (
          <>
            , and is chosen from those where <Condition of={target} where={where} />
          </>
        )}
        .
      </p>
      {onDelete && <p>{deletion[onDelete]}</p>}
    </>
  )
}
