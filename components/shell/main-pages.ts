import { BookOpen, History, House, Settings } from 'lucide-react'
import { urls } from '@/lib/client/urls'

export const mainPages = [
  { href: urls.home, label: 'Home', icon: House },
  { href: urls.activity(), label: 'Activity', icon: History },
  { href: urls.docs(), label: 'Docs', icon: BookOpen },
  { href: urls.settings, label: 'Settings', icon: Settings },
]
