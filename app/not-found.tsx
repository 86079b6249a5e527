import { SearchX } from 'lucide-react'
import type { ReactNode } from 'react'
import { LinkButton } from '@/components/ui/button'
import { EmptyState } from '@/components/ui/states'
import { urls } from '@/lib/client/urls'

export default function NotFound(): ReactNode {
  return (
    <main className="grid h-dvh place-items-center">
      <h1 className="sr-only">Page not found</h1>
      <EmptyState icon={SearchX} title="There is no such page" description="Check the address.">
        <LinkButton href={urls.home}>Go to the home page</LinkButton>
      </EmptyState>
    </main>
  )
}
