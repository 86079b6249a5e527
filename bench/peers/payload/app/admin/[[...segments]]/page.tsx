import { RootPage } from '@payloadcms/next/views'
import type { ReactNode } from 'react'
import { setup } from '../../setup.ts'

type Props = Pick<Parameters<typeof RootPage>[0], 'params' | 'searchParams'>

export default function Page({ params, searchParams }: Props): Promise<ReactNode> {
  return RootPage({ ...setup, params, searchParams })
}
