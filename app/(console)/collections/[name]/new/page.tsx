import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { NewDocumentPage } from '@/components/document/new-document-page'

interface Props {
  params: Promise<{ name: string }>
  searchParams: Promise<Partial<Record<'from' | 'with', string | string[]>>>
}

export async function generateMetadata({ params }: Props): Promise<Metadata> {
  return { title: `New · ${(await params).name}` }
}

export default async function Page({ params, searchParams }: Props): Promise<ReactNode> {
  const name = decodeURIComponent((await params).name)
  const [from] = [(await searchParams).from].flat()
  const [given] = [(await searchParams).with].flat()
  return <NewDocumentPage key={`${name}/${from}/${given}`} name={name} from={from} given={given} />
}
