import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { ApiKeySettings } from '@/components/accounts/api-keys'

export const metadata: Metadata = { title: 'API keys' }

export default function Page(): ReactNode {
  return <ApiKeySettings />
}
