import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { RequestPage } from '@/components/requests/request-page'

export const metadata: Metadata = { title: 'Request' }

export default async function Page({ params }: { params: Promise<{ id: string }> }): Promise<ReactNode> {
  const { id } = await params
  return <RequestPage key={id} requestId={id} />
}
