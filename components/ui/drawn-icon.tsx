import { Icon, type IconNode, type LucideIcon } from 'lucide-react'
import type { ReactNode } from 'react'
import type { CollectionIcon } from '@/lib/protocol/layout'

interface DrawnIconProps {
  /** One of the console's own, or a collection's, whose drawing comes with the manifest. */
  icon: LucideIcon | CollectionIcon
  className?: string
}

export function DrawnIcon({ icon: Given, className }: DrawnIconProps): ReactNode {
  if (!('drawing' in Given)) return <Given className={className} />
  const elements = Given.drawing.map(([tag, attributes], key) => [tag, { ...attributes, key }])
  return <Icon iconNode={elements as IconNode} data-icon={Given.name} className={className} />
}
