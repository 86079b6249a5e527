import { Dialog as Base } from '@base-ui/react/dialog'
import { clsx } from 'clsx'
import { X } from 'lucide-react'
import type { ReactNode } from 'react'
import { Button, IconButton } from '../button'

const centred = 'inset-x-3 top-[8dvh] mx-auto max-h-[84dvh] rounded-xl'
const sizes = {
  sm: `${centred} max-w-md`,
  md: `${centred} max-w-xl`,
  lg: `${centred} max-w-3xl`,
  xl: `${centred} max-w-4xl`,
  /** The full height, along the right edge. */
  sheet: 'inset-y-0 right-0 w-full max-w-md rounded-none border-y-0 border-r-0',
}

/** A dialog is open for as long as it is rendered, so its state starts fresh and its code can load late. */
interface DialogProps {
  title: ReactNode
  description?: ReactNode
  /** Without it, the dialog cannot be dismissed. */
  onClose?: () => void
  /** Makes the dialog a form, with a button that closes it and one that submits it, as Enter does. */
  onSubmit?: () => void
  submit?: { label: string; busy?: boolean; disabled?: boolean }
  cancelLabel?: string
  /** The buttons of a dialog that is not a form. */
  footer?: ReactNode
  size?: keyof typeof sizes
  role?: 'dialog' | 'alertdialog'
  children?: ReactNode
}

export function Dialog(props: DialogProps): ReactNode {
  const { title, description, onClose, onSubmit, submit, role = 'dialog', size = 'md', children } = props
  const Content = onSubmit ? 'form' : 'div'
  const footer = submit ? (
    <>
      <Button onClick={onClose}>{props.cancelLabel ?? 'Cancel'}</Button>
      <Button type="submit" variant="primary" busy={submit.busy} disabled={submit.disabled}>
        {submit.label}
      </Button>
    </>
  ) : (
    props.footer
  )
  return (
    <Base.Root open onOpenChange={(open) => open || onClose?.()} disablePointerDismissal={Boolean(footer)}>
      <Base.Portal>
        <Base.Backdrop forceRender className="fixed inset-0 bg-scrim" />
        <Base.Popup role={role} className={clsx('popup fixed flex flex-col', sizes[size])}>
          <div className="py-4 pr-12 pl-5">
            <Base.Title className="text-base font-semibold wrap-anywhere">{title}</Base.Title>
            {description && <Base.Description className="mt-1 text-muted">{description}</Base.Description>}
          </div>
          <Content
            className="flex min-h-0 flex-1 flex-col"
            noValidate={onSubmit && true}
            onSubmit={(event) => {
              // React events cross portals, and would reach a form that opened this dialog.
              event.stopPropagation()
              event.preventDefault()
              onSubmit?.()
            }}
          >
            {children && <div className="min-h-0 flex-1 overflow-y-auto px-5 pt-1 pb-5">{children}</div>}
            {footer && (
              <div className="flex flex-wrap items-center justify-end gap-2 border-t px-5 py-3">{footer}</div>
            )}
          </Content>
          {onClose && (
            <IconButton label="Close" className="absolute top-3 right-3" onClick={onClose} icon={X} />
          )}
        </Base.Popup>
      </Base.Portal>
    </Base.Root>
  )
}
