import { TriangleAlert } from 'lucide-react'
import type { ReactNode } from 'react'
import { concreteShape, viewOf } from './kinds'
import { anyShape, type ValueCellProps } from './kinds/view'

/** Any value as inline content. Whoever places it decides whether it wraps or is cut off. */
export function ValueCell({
  shape = anyShape,
  value,
  pointer = '',
  references,
  whole,
}: ValueCellProps): ReactNode {
  if (value === undefined) {
    return (
      <span role="img" aria-label="Not set" title="Not set" className="text-faint">
        –
      </span>
    )
  }
  if (value === null) return <span className="font-mono text-xs text-faint">null</span>
  if (value === '') return <span className="text-faint italic">empty</span>

  const concrete = concreteShape(shape, value)
  const view = viewOf(concrete)
  if (view.fits(value, concrete, viewOf)) {
    const props = { value, pointer, references, whole }
    return <view.Cell shape={concrete} Inner={ValueCell} {...props} />
  }
  return (
    <span title={`This value ${view.expected}`}>
      <TriangleAlert
        role="img"
        aria-label="Does not fit its type"
        className="mr-1 inline size-3.5 align-[-2px] text-warning"
      />
      {typeof value === 'string' ? (
        `“${value.slice(0, whole ? undefined : 200)}”`
      ) : (
        <ValueCell shape={anyShape} value={value} whole={whole} />
      )}
    </span>
  )
}
