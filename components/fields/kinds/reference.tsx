import Link from 'next/link'
import type { ReactNode } from 'react'
import { urls } from '@/lib/client/urls'
import type { ReferenceShape } from '@/lib/protocol/shape'
import { equality, emptyChecks } from '../filter-operator'
import type { CellProps, KindView } from './view'

function ReferenceCell(props: CellProps<ReferenceShape>): ReactNode {
  const { shape, value, pointer, references, whole, Inner } = props
  const target = references?.[pointer]
  if (target) {
    const href = urls.document(target.collection, target.key)
    return (
      <Link href={href} prefetch={false} tabIndex={whole ? undefined : -1} className="link">
        {target.label}
      </Link>
    )
  }
  return (
    <>
      {target === null && <span className="text-warning">Not found </span>}
      <Inner shape={shape.id} value={value} />
    </>
  )
}

export const reference: KindView<ReferenceShape> = {
  expected: 'must be the id of a document',
  fits: (value, shape, viewOf) => viewOf(shape.id).fits(value, shape.id, viewOf),
  Cell: ReferenceCell,
  // A filter may look for what a write could no longer choose.
  operators: (shape) => [...equality({ ...shape, where: undefined }), ...emptyChecks],
  input: 'ReferenceInput',
  noun: 'reference',
  example: ({ id }, inner) => inner(id),
  chart: 'values',
}
