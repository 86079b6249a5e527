import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { OwnAccountSettings } from '@/components/accounts/own-account'

export const metadata: Metadata = { title: 'Your account' }

export default function Page(): ReactNode {
  return <OwnAccountSettings />
}
