import { Menu as MenuIcon, Search } from 'lucide-react'
import type { ReactNode } from 'react'
import { SessionExpiredDialog } from '@/components/accounts/session-expired-dialog'
import { Asking } from '@/components/asking/asking'
import { IconButton } from '@/components/ui/button'
import { onDemand, OverlayNotLoaded } from '@/components/ui/on-demand'
import { useHotkey } from '@/lib/client/browser/hotkey'
import { useLazyOverlay } from '@/lib/client/browser/lazy-overlay'
import { Brand, type Overlay, Sidebar } from './sidebar'
import { ViewedRoleBanner } from './viewed-role-banner'

const Palette = onDemand(() => import('./palette'), OverlayNotLoaded)
const ShortcutsDialog = onDemand(() => import('./shortcuts-dialog'), OverlayNotLoaded)
const Drawer = onDemand(() => import('./drawer'), OverlayNotLoaded)

export function Frame({ children }: { children: ReactNode }): ReactNode {
  const [overlay, setOverlay] = useLazyOverlay<Overlay>()
  const close = (): void => setOverlay(undefined)
  useHotkey('mod+k', () => setOverlay(overlay === 'palette' ? undefined : 'palette'))
  useHotkey('?', () => setOverlay('shortcuts'))

  return (
    <div className="flex h-dvh max-md:flex-col">
      <a href="#main" className="popup fixed top-2 left-2 z-50 px-3 py-2 not-focus:sr-only">
        Skip to content
      </a>
      <aside aria-label="Sidebar" className="flex w-60 shrink-0 flex-col border-r bg-canvas max-md:hidden">
        <div className="flex h-13 shrink-0 items-center px-4">
          <Brand />
        </div>
        <Sidebar onOpen={setOverlay} />
      </aside>
      <nav
        aria-label="Top bar"
        className="flex h-12 shrink-0 items-center gap-1 border-b bg-canvas pr-2 pl-4 md:hidden"
      >
        <Brand />
        <IconButton label="Go to…" className="ml-auto" onClick={() => setOverlay('palette')} icon={Search} />
        <IconButton label="Menu" onClick={() => setOverlay('drawer')} icon={MenuIcon} />
      </nav>
      <div className="flex min-h-0 min-w-0 flex-1 flex-col">
        <ViewedRoleBanner />
        <main
          id="main"
          tabIndex={-1}
          className="relative flex min-h-0 flex-1 flex-col overflow-y-auto outline-none"
        >
          {children}
        </main>
      </div>
      {overlay === 'palette' && <Palette onClose={close} />}
      {overlay === 'shortcuts' && <ShortcutsDialog onClose={close} />}
      {overlay === 'drawer' && <Drawer onOpen={setOverlay} onClose={close} />}
      <Asking />
      <SessionExpiredDialog />
    </div>
  )
}
