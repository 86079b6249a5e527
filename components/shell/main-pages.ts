import { BookOpen, History, House, Inbox, type LucideIcon, Settings } from 'lucide-react'
import { urls } from '@/lib/client/urls'
import type { CollectionManifest } from '@/lib/protocol/manifest'

export function mainPagesOf(
  collections: CollectionManifest[],
): { href: string; label: string; icon: LucideIcon }[] {
  const hasRequests = collections.some(({ needsApproval, canApprove }) => needsApproval || canApprove)
  return [
    { href: urls.home, label: 'Home', icon: House },
    { href: urls.activity(), label: 'Activity', icon: History },
    ...(hasRequests ? [{ href: urls.requests(), label: 'Requests', icon: Inbox }] : []),
    { href: urls.docs(), label: 'Docs', icon: BookOpen },
    { href: urls.settings, label: 'Settings', icon: Settings },
  ]
}
