import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { TablePage } from '@/components/table/table-page'

interface Props {
  params: Promise<{ name: string }>
}

export async function generateMetadata({ params }: Props): Promise<Metadata> {
  return { title: decodeURIComponent((await params).name) }
}

export default async function CollectionPage({ params }: Props): Promise<ReactNode> {
  return <TablePage name={decodeURIComponent((await params).name)} />
}
