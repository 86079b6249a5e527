import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { UserSettings } from '@/components/accounts/users'

export const metadata: Metadata = { title: 'Users' }

export default function Page(): ReactNode {
  return <UserSettings />
}
