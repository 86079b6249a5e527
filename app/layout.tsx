import type { Metadata } from 'next'
import { cookies, headers } from 'next/headers'
import type { ReactNode } from 'react'
import { Providers } from '@/components/shell/providers'
import { firstRequestsScript } from '@/lib/client/first-requests'
import { THEME_COOKIE, themeOf } from '@/lib/client/theme'
import './globals.css'

export const metadata: Metadata = { title: { default: 'Fieldbook', template: '%s · Fieldbook' } }

export default async function RootLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  const theme = themeOf((await cookies()).get(THEME_COOKIE)?.value)
  const nonce = (await headers()).get('x-nonce') ?? undefined
  return (
    <html lang="en" data-theme={theme}>
      <body>
        {/* An async module does not wait for the style sheet. Browsers hide a nonce, which React takes for a mismatch. */}
        <script
          type="module"
          async
          nonce={nonce}
          suppressHydrationWarning
          dangerouslySetInnerHTML={{ __html: firstRequestsScript() }}
        />
        <Providers>{children}</Providers>
      </body>
    </html>
  )
}
