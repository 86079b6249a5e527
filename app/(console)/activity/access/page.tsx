import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { ActivityPage } from '@/components/history/activity-page'

export const metadata: Metadata = { title: 'Reveals and exports' }

export default function Page(): ReactNode {
  return <ActivityPage view="access" />
}
