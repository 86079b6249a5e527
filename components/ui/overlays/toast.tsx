import { Toast } from '@base-ui/react/toast'
import { CircleAlert, CircleCheck, X } from 'lucide-react'
import type { ReactNode } from 'react'
import { Button, IconButton, LinkButton } from '../button'

interface ToastOptions {
  /** One that must be fetched is added when it comes. */
  description?: string | Promise<string | undefined>
  action?: { label: string } & ({ onClick: () => void } | { href: string })
}

const manager = Toast.createToastManager<{ link?: { label: string; href: string } }>()

function show(type: 'success' | 'error', title: string, { description, action }: ToastOptions = {}): void {
  const id = manager.add({
    type,
    title,
    description: typeof description === 'string' ? description : undefined,
    timeout: action || type === 'error' ? 10_000 : 4000,
    ...(action && 'href' in action
      ? { data: { link: action } }
      : {
          actionProps: action && {
            children: action.label,
            onClick: () => {
              manager.close(id)
              action.onClick()
            },
          },
        }),
  })
  if (typeof description === 'object')
    void description.then((text) => text && manager.update(id, { description: text }))
}

export const toast = {
  success: (title: string, options?: ToastOptions): void => show('success', title, options),
  error: (title: string, options?: ToastOptions): void => show('error', title, options),
}

function Toasts(): ReactNode {
  return Toast.useToastManager().toasts.map((entry) => (
    <Toast.Root
      key={entry.id}
      toast={entry}
      className="popup flex items-start gap-2 py-2 pr-2 pl-3 data-limited:hidden"
    >
      {entry.type === 'error' ? (
        <CircleAlert className="mt-1.5 text-danger" />
      ) : (
        <CircleCheck className="mt-1.5 text-success" />
      )}
      <div className="min-w-0 flex-1 py-1 wrap-anywhere">
        <Toast.Title render={<p />} className="font-medium" />
        <Toast.Description className="text-muted" />
      </div>
      {entry.data?.link && (
        <LinkButton size="sm" href={entry.data.link.href} onClick={() => manager.close(entry.id)}>
          {entry.data.link.label}
        </LinkButton>
      )}
      <Toast.Action render={<Button size="sm" />} />
      <IconButton label="Dismiss" size="sm" onClick={() => manager.close(entry.id)} icon={X} />
    </Toast.Root>
  ))
}

export function Toaster(): ReactNode {
  return (
    <Toast.Provider toastManager={manager}>
      <Toast.Viewport className="fixed right-3 bottom-16 z-50 flex w-88 max-w-[calc(100vw-1.5rem)] flex-col-reverse gap-2 outline-none">
        <Toasts />
      </Toast.Viewport>
    </Toast.Provider>
  )
}
