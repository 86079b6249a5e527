import { Suspense, type ReactNode } from 'react'
import type { InputProps } from '@/components/fields/inputs/input-props'
import { onDemand, PartNotLoaded } from '@/components/ui/on-demand'
import { Skeleton } from '@/components/ui/skeleton'
import type { ArrayShape } from '@/lib/protocol/shape'

const One = onDemand(async () => ({ default: (await import('./file-inputs')).FileInput }), PartNotLoaded)
const Many = onDemand(async () => ({ default: (await import('./file-inputs')).FileListInput }), PartNotLoaded)

export function FileInput(props: InputProps): ReactNode {
  return (
    <Suspense fallback={<Skeleton className={props.value ? 'h-24.5' : 'h-14.5'} />}>
      <One {...props} />
    </Suspense>
  )
}

export function FileListInput(props: InputProps<ArrayShape>): ReactNode {
  return (
    <Suspense fallback={<Skeleton className="h-14.5" />}>
      <Many {...props} />
    </Suspense>
  )
}
