import type { ReactNode } from 'react'
import { SettingsFrame } from '@/components/accounts/settings-frame'

export default function Layout({ children }: { children: ReactNode }): ReactNode {
  return <SettingsFrame>{children}</SettingsFrame>
}
