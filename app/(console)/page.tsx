import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { Home } from '@/components/home/home'

export const metadata: Metadata = { title: 'Home' }

export default function HomePage(): ReactNode {
  return <Home />
}
