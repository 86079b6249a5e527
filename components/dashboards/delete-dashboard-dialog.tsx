import type { ReactNode } from 'react'
import { Confirm } from '@/components/ui/overlays/confirm'
import { toast } from '@/components/ui/overlays/toast'
import { useDeleteDashboard } from '@/lib/client/data/dashboards'
import type { Dashboard } from '@/lib/protocol/dashboard'

export default function DeleteDashboardDialog(props: {
  dashboard: Dashboard
  onClose: () => void
}): ReactNode {
  const { _id, name, sharedWith } = props.dashboard
  const deleteDashboard = useDeleteDashboard()
  return (
    <Confirm
      danger
      title={`Delete “${name}”?`}
      confirmLabel="Delete dashboard"
      onConfirm={() => deleteDashboard(_id).then(() => toast.success('Dashboard deleted'))}
      onClose={props.onClose}
    >
      {sharedWith.length > 0 && 'It goes for everyone it is shared with. '}No document or saved filter is
      changed.
    </Confirm>
  )
}
