import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { DocsHome } from '@/components/docs/home/docs-home'

export const metadata: Metadata = { title: 'Docs' }

export default function Page(): ReactNode {
  return <DocsHome />
}
