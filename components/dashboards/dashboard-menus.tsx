import {
  ChevronDown,
  Ellipsis,
  LayoutDashboard,
  type LucideIcon,
  Plus,
  Settings2,
  Trash2,
  Users,
} from 'lucide-react'
import type { ReactNode } from 'react'
import { Button, IconButton } from '@/components/ui/button'
import { Menu, MenuChoice, MenuItem, MenuSeparator } from '@/components/ui/overlays/menu'
import { useOpenDashboard } from '@/lib/client/data/dashboards'
import { useManifest } from '@/lib/client/data/manifest'
import type { Dashboard } from '@/lib/protocol/dashboard'

interface SwitcherProps {
  dashboards: Dashboard[]
  current: Dashboard
  onNew?: () => void
}

export function DashboardSwitcher({ dashboards, current, onNew }: SwitcherProps): ReactNode {
  const { caller } = useManifest()
  const [, open] = useOpenDashboard()
  const groups = {
    Yours: dashboards.filter(({ owner }) => owner.id === caller.id),
    'Shared with you': dashboards.filter(({ owner }) => owner.id !== caller.id),
  }
  const optionOf = ({
    _id,
    name,
    sharedWith,
    owner,
  }: Dashboard): { value: string; label: string; icon: LucideIcon } => ({
    value: _id,
    label: dashboards.some((other) => other.name === name && other._id !== _id)
      ? `${name} (${owner.name})`
      : name,
    icon: sharedWith.length > 0 ? Users : LayoutDashboard,
  })
  return (
    <Menu
      trigger={
        <Button variant="ghost" aria-label={`Dashboard: ${current.name}`} className="min-w-0 shrink px-2">
          <span className="truncate">{current.name}</span>
          <ChevronDown className="size-3.5 text-faint" />
        </Button>
      }
    >
      {Object.entries(groups).map(
        ([label, some]) =>
          some.length > 0 && (
            <MenuChoice
              key={label}
              label={label}
              value={current._id}
              options={some.map(optionOf)}
              onChange={open}
            />
          ),
      )}
      {onNew && (
        <>
          <MenuSeparator />
          <MenuItem onClick={onNew}>
            <Plus /> New dashboard…
          </MenuItem>
        </>
      )}
    </Menu>
  )
}

export function DashboardOptions(props: { onSettings: () => void; onDelete: () => void }): ReactNode {
  return (
    <Menu align="end" trigger={<IconButton label="Options of the dashboard" icon={Ellipsis} />}>
      <MenuItem onClick={props.onSettings}>
        <Settings2 /> Rename or share…
      </MenuItem>
      <MenuSeparator />
      <MenuItem danger onClick={props.onDelete}>
        <Trash2 /> Delete…
      </MenuItem>
    </Menu>
  )
}
