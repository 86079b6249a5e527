import type { Metadata } from 'next'
import { cookies } from 'next/headers'
import type { ReactNode } from 'react'
import { Providers } from '@/components/shell/providers'
import { THEME_COOKIE, themeOf } from '@/lib/client/browser/theme'
import { urls } from '@/lib/client/urls'
import './globals.css'

export const metadata: Metadata = {
  title: { default: 'Fieldbook', template: '%s · Fieldbook' },
  icons: { icon: { url: urls.icon, type: 'image/svg+xml' } },
}

export default async function RootLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  const theme = themeOf((await cookies()).get(THEME_COOKIE)?.value)
  return (
    <html lang="en" data-theme={theme}>
      <body>
        <Providers>{children}</Providers>
      </body>
    </html>
  )
}
