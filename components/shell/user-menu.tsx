import { ChevronsUpDown, Eye, Keyboard, LogIn, LogOut, Monitor, Moon, Sun } from 'lucide-react'
import { type ReactNode, useState } from 'react'
import { Menu, MenuChoice, MenuGroup, MenuItem, MenuSeparator } from '@/components/ui/overlays/menu'
import { toast } from '@/components/ui/overlays/toast'
import { useManifest } from '@/lib/client/data/manifest'
import { signOut } from '@/lib/client/data/session'
import { applyTheme, type Theme, themeOf } from '@/lib/client/browser/theme'
import { viewAsRole } from '@/lib/client/requests/viewed-role'
import { urls } from '@/lib/client/urls'

const themes = [
  { value: 'system', label: 'System', icon: Monitor },
  { value: 'light', label: 'Light', icon: Sun },
  { value: 'dark', label: 'Dark', icon: Moon },
] as const

function ThemeChoice(): ReactNode {
  const [theme, setTheme] = useState(() => themeOf(globalThis.document?.documentElement.dataset.theme))
  function choose(chosen: Theme): void {
    applyTheme(chosen)
    setTheme(chosen)
  }
  return <MenuChoice label="Theme" value={theme} options={themes} onChange={choose} />
}

export function UserMenu({ onShortcuts }: { onShortcuts: () => void }): ReactNode {
  const { caller, isAdmin, roles, hostSignIn } = useManifest()
  const otherRoles = roles.filter((role) => role !== 'admin')
  const trigger = (
    <button
      type="button"
      aria-label={`Account: ${caller.name}`}
      className="flex w-full items-center gap-2.5 rounded-md p-1.5 text-left hover:bg-line/60"
    >
      <span
        aria-hidden
        className="grid size-7 shrink-0 place-items-center rounded-full bg-accent-soft text-xs font-semibold text-accent uppercase"
      >
        {Array.from(caller.name)[0]}
      </span>
      <span className="min-w-0 flex-1 leading-tight">
        <span className="block truncate font-medium">{caller.name}</span>
        <span className="block truncate text-xs text-faint">{caller.roles.join(', ')}</span>
      </span>
      <ChevronsUpDown className="size-3.5 text-faint" />
    </button>
  )
  return (
    <Menu trigger={trigger} side="top">
      <ThemeChoice />
      <MenuSeparator />
      {isAdmin && otherRoles.length > 0 && (
        <>
          <MenuGroup label="View as">
            {otherRoles.map((role) => (
              <MenuItem key={role} onClick={() => viewAsRole(role)}>
                <Eye /> {role}
              </MenuItem>
            ))}
          </MenuGroup>
          <MenuSeparator />
        </>
      )}
      <MenuItem onClick={onShortcuts}>
        <Keyboard /> Keyboard shortcuts
      </MenuItem>
      {caller.kind === 'public' && (
        <MenuItem href={urls.login()}>
          <LogIn /> Sign in
        </MenuItem>
      )}
      {caller.kind === 'user' && !hostSignIn && (
        <MenuItem onClick={() => signOut().catch((error: Error) => toast.error(error.message))}>
          <LogOut /> Sign out
        </MenuItem>
      )}
    </Menu>
  )
}
