import { BookOpen, History, House, Settings } from 'lucide-react'

export const mainPages = [
  { href: '/', label: 'Home', icon: House },
  { href: '/activity', label: 'Activity', icon: History },
  { href: '/docs', label: 'Docs', icon: BookOpen },
  { href: '/settings', label: 'Settings', icon: Settings },
]
