import { Fragment, type ReactNode } from 'react'
import type { Candidate } from '@/lib/client/data/references'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import { isContainer, pointerTo, sameJson, valueAt, type Value } from '../../json'
import { leafPaths } from '../../leaf-paths'
import { ValueCell } from '../../value-cell'

const MOST_DETAILS = 3

const valueIn = ({ item }: Candidate, path: string): Value => valueAt(item, path.split('.'))

interface CandidateDetailsProps {
  candidate: Candidate
  /** The other candidates that have its label. */
  namesakes: Candidate[]
  collection: CollectionManifest
}

/** A few of a document's columns. Those that tell it from its namesakes come first, or else the end of its id. */
export function CandidateDetails({ candidate, namesakes, collection }: CandidateDetailsProps): ReactNode {
  const leaves = leafPaths(collection.shape)
  const columns = collection.columns.flatMap((path) => {
    const shape = leaves.find((leaf) => leaf.path === path)?.shape
    const value = valueIn(candidate, path)
    if (!shape || value === undefined || value === null || value === '' || isContainer(value)) return []
    // An option holds no link, and a bare "Yes" says nothing.
    if (shape.file || typeof value === 'boolean' || String(value) === candidate.label) return []
    const link = candidate.references[path.split('.').reduce(pointerTo, '')]
    if ('to' in shape && !link) return []
    const alike = namesakes.filter((other) => sameJson(valueIn(other, path), value))
    return [{ path, alike, cell: link ? link.label : <ValueCell shape={shape} value={value} /> }]
  })
  const shown = columns.toSorted((a, b) => a.alike.length - b.alike.length).slice(0, MOST_DETAILS)
  const hasTwin = namesakes.some((other) => shown.every(({ alike }) => alike.includes(other)))
  const cells = [...(hasTwin ? [{ path: '', cell: `…${candidate.key.slice(-6)}` }] : []), ...shown]
  return cells.map(({ path, cell }, index) => (
    <Fragment key={path}>
      {index > 0 && ' · '}
      {cell}
    </Fragment>
  ))
}
