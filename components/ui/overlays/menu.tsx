import { Menu as Base } from '@base-ui/react/menu'
import { clsx } from 'clsx'
import { Check, type LucideIcon } from 'lucide-react'
import Link from 'next/link'
import type { ReactElement, ReactNode } from 'react'

interface PopupProps {
  align?: 'start' | 'end'
  side?: 'top' | 'bottom'
  anchor?: HTMLElement
  /** For a menu without a trigger to name it. */
  label?: string
  children: ReactNode
}

function Popup({ align = 'start', side, anchor, label, children }: PopupProps): ReactNode {
  return (
    <Base.Portal>
      <Base.Positioner align={align} side={side} anchor={anchor} sideOffset={4} collisionPadding={8}>
        <Base.Popup
          aria-label={label}
          // Without a trigger to return to, it would take the focus from a dialog that it has opened.
          finalFocus={anchor ? false : undefined}
          className="popup max-h-(--available-height) max-w-80 min-w-48 overflow-y-auto p-1"
        >
          {children}
        </Base.Popup>
      </Base.Positioner>
    </Base.Portal>
  )
}

export function Menu({ trigger, ...popup }: PopupProps & { trigger: ReactElement }): ReactNode {
  return (
    <Base.Root modal={false}>
      <Base.Trigger render={trigger} />
      <Popup {...popup} />
    </Base.Root>
  )
}

/** Open beside its anchor for as long as it is rendered. A choice does not count as dismissing it. */
export function OpenMenu({ onDismiss, ...popup }: PopupProps & { onDismiss(): void }): ReactNode {
  return (
    <Base.Root
      open
      modal={false}
      onOpenChange={(open, { reason }) =>
        open || ['item-press', 'trigger-hover'].includes(reason) || onDismiss()
      }
    >
      <Popup {...popup} />
    </Base.Root>
  )
}

interface MenuItemProps {
  onClick?: () => void
  href?: string
  danger?: boolean
  disabled?: boolean
  children: ReactNode
}

export function MenuItem({ href, danger, ...props }: MenuItemProps): ReactNode {
  const className = clsx('popup-item', danger ? 'text-danger' : '[&>svg]:text-faint')
  const link = href ? <Link href={href} prefetch={false} /> : undefined
  return <Base.Item render={link} className={className} {...props} />
}

export function MenuGroup({ label, children }: { label: string; children: ReactNode }): ReactNode {
  return (
    <Base.Group>
      <Base.GroupLabel className="truncate px-2 pt-1.5 pb-1 text-xs font-medium text-faint">
        {label}
      </Base.GroupLabel>
      {children}
    </Base.Group>
  )
}

interface MenuChoiceProps<Value> {
  label: string
  value: Value
  options: readonly { value: Value; label: string; icon?: LucideIcon }[]
  onChange: (value: Value) => void
}

/** One of several, with a tick beside the current one. */
export function MenuChoice<Value>({ label, value, options, onChange }: MenuChoiceProps<Value>): ReactNode {
  return (
    <MenuGroup label={label}>
      <Base.RadioGroup value={value} onValueChange={(chosen: Value) => onChange(chosen)}>
        {options.map((option) => (
          <Base.RadioItem
            key={String(option.value)}
            value={option.value}
            closeOnClick
            className="popup-item [&>svg]:text-faint"
          >
            {option.icon && <option.icon />}
            {option.label}
            <Base.RadioItemIndicator className="ml-auto text-accent">
              <Check />
            </Base.RadioItemIndicator>
          </Base.RadioItem>
        ))}
      </Base.RadioGroup>
    </MenuGroup>
  )
}

export function MenuSeparator(): ReactNode {
  return <Base.Separator className="-mx-1 my-1 border-t" />
}
