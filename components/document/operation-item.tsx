import { Play, TriangleAlert } from 'lucide-react'
import type { ReactNode } from 'react'
import { MenuItem } from '@/components/ui/overlays/menu'
import type { OperationSummary } from '@/lib/protocol/manifest'

interface OperationItemProps {
  operation: OperationSummary
  disabled?: boolean
  onClick(): void
  /** A note at the item's end. */
  children?: ReactNode
}

export function OperationItem({
  operation: { title, danger },
  children,
  ...props
}: OperationItemProps): ReactNode {
  return (
    <MenuItem danger={danger} {...props}>
      {danger ? <TriangleAlert /> : <Play />} {title} {children}
    </MenuItem>
  )
}
