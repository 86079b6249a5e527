import type { ReactNode } from 'react'
import { Shell } from '@/components/shell/shell'
import { firstReplies } from './first-replies'

export default async function ConsoleLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  return <Shell first={await firstReplies()}>{children}</Shell>
}
