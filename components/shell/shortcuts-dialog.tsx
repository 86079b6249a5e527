import type { ReactNode } from 'react'
import { Dialog } from '@/components/ui/overlays/dialog'
import { Kbd } from '@/components/ui/kbd'
import { modifierName } from '@/lib/client/browser/hotkey'

/** Each action with its keys. A space parts keys that are pressed together. */
const shortcuts: Record<string, [action: string, ...keys: string[]][]> = {
  Anywhere: [
    ['Go to a collection, filter, docs page or id', 'Mod K'],
    ['Show these keys', '?'],
    ['Close a dialog or menu', 'Esc'],
  ],
  Tables: [
    ['Search', '/'],
    ['Filter', 'F'],
    ['New document', 'N'],
    ['Next row', 'J', '↓'],
    ['Previous row', 'K', '↑'],
    ['Move between cells', '←', '→'],
    ['Open the row', 'Enter'],
    ['Operations of the row', '.'],
    ['Edit the cell', 'E', 'F2'],
    ['Select the row', 'X', 'Space'],
    ['Select a range', 'Shift ↓', 'Shift X'],
    ['Select the page', 'Mod A'],
    ['Clear the selection', 'Esc'],
    ['Previous or next page', '[', ']'],
  ],
  Documents: [
    ['Next document of the table', 'J'],
    ['Previous document', 'K'],
    ['Go to the operations', '.'],
  ],
  Requests: [['Next request to review', 'J']],
  Forms: [
    ['Save', 'Mod S'],
    ['Options of the field: undo, unset, null', 'Alt Enter'],
    ['Start a new line in a text field', 'Shift Enter'],
  ],
}

export default function ShortcutsDialog({ onClose }: { onClose: () => void }): ReactNode {
  return (
    <Dialog title="Keyboard shortcuts" size="sm" onClose={onClose}>
      <div tabIndex={0} role="group" aria-label="Keys" className="space-y-4 outline-none">
        {Object.entries(shortcuts).map(([place, rows]) => (
          <section key={place}>
            <h3 className="mb-1 text-xs font-medium text-faint">{place}</h3>
            <dl>
              {rows.map(([action, ...keys]) => (
                <div key={action} className="flex min-h-7 items-center justify-between gap-4">
                  <dt>{action}</dt>
                  <dd className="flex shrink-0 gap-1">
                    {keys.map((key) => (
                      <Kbd key={key}>{key.replace('Mod', modifierName())}</Kbd>
                    ))}
                  </dd>
                </div>
              ))}
            </dl>
          </section>
        ))}
      </div>
    </Dialog>
  )
}
