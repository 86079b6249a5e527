import { type ReactNode, useState } from 'react'
import { SharingField } from '@/components/filters/saved/sharing-field'
import { Field } from '@/components/ui/field'
import { Input } from '@/components/ui/input'
import { Notice } from '@/components/ui/notice'
import { Dialog } from '@/components/ui/overlays/dialog'
import { useOpenDashboard, useSaveDashboard } from '@/lib/client/data/dashboards'
import type { Dashboard } from '@/lib/protocol/dashboard'

interface DashboardDialogProps {
  /** The one to rename or share. Without it, a new one is made. */
  dashboard?: Dashboard
  onClose: () => void
}

export default function DashboardDialog({ dashboard, onClose }: DashboardDialogProps): ReactNode {
  const save = useSaveDashboard()
  const [, open] = useOpenDashboard()
  const [name, setName] = useState(dashboard?.name ?? '')
  const [sharedWith, setSharedWith] = useState(dashboard?.sharedWith ?? [])
  const [lacksName, setLacksName] = useState(false)

  function submit(): void {
    if (!name.trim()) return setLacksName(true)
    const input = { id: dashboard?._id, version: dashboard?.version, name: name.trim(), sharedWith }
    save.mutate(input, {
      onSuccess({ _id }) {
        open(_id)
        onClose()
      },
    })
  }

  return (
    <Dialog
      size="sm"
      title={dashboard ? 'Rename or share' : 'New dashboard'}
      onClose={onClose}
      onSubmit={submit}
      submit={{ label: dashboard ? 'Save' : 'Create dashboard', busy: save.isPending }}
    >
      <div className="space-y-4">
        <Field label="Name" error={lacksName && !name.trim() ? 'Give the dashboard a name.' : undefined}>
          {(control) => <Input {...control} value={name} onChange={({ target }) => setName(target.value)} />}
        </Field>
        <SharingField sharedWith={sharedWith} onChange={setSharedWith} />
        {save.error && <Notice tone="danger">{save.error.message}</Notice>}
      </div>
    </Dialog>
  )
}
