import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { LoginPage } from '@/components/accounts/login-page'
import { basePath } from '@/lib/client/urls'
import { returnPath } from '@/lib/protocol/return-path'

export const metadata: Metadata = { title: 'Sign in' }

interface Props {
  searchParams: Promise<Record<string, string | string[] | undefined>>
}

export default async function Page({ searchParams }: Props): Promise<ReactNode> {
  const { next, error } = await searchParams
  return <LoginPage next={returnPath(next?.toString(), basePath)} ssoError={error?.toString()} />
}
