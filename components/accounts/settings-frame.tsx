'use client'

import { usePathname } from 'next/navigation'
import type { ReactNode } from 'react'
import { PageBody, PageHeader } from '@/components/ui/page-layout'
import { TabLinks } from '@/components/ui/tabs'
import { useManifest } from '@/lib/client/data/manifest'
import { urls } from '@/lib/client/urls'

const pages = [
  { href: urls.settings, label: 'Your account' },
  { href: urls.users, label: 'Users' },
  { href: urls.apiKeys, label: 'API keys' },
]

export function SettingsFrame({ children }: { children: ReactNode }): ReactNode {
  const pathname = usePathname()
  const { isAdmin, hostSignIn } = useManifest()
  const shown = pages.filter(({ href }) => !hostSignIn || href !== urls.users)
  return (
    <>
      <PageHeader title="Settings" />
      <PageBody width="narrow" className="space-y-8">
        {isAdmin && (
          <TabLinks
            label="Settings"
            links={shown.map((page) => ({ ...page, current: page.href === pathname }))}
          />
        )}
        {children}
      </PageBody>
    </>
  )
}
