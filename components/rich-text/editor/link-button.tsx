import { Toolbar } from '@base-ui/react/toolbar'
import type { Editor } from '@tiptap/core'
import { Link } from 'lucide-react'
import { useState, type ReactNode } from 'react'
import { Button, IconButton } from '@/components/ui/button'
import { Field } from '@/components/ui/field'
import { Input } from '@/components/ui/input'
import { Popover } from '@/components/ui/overlays/popover'

/** People leave out the scheme, and a browser would take the rest for a path. */
function addressOf(typed: string): string {
  if (/^[^\s@:/]+@[^\s@/]+$/.test(typed)) return `mailto:${typed}`
  return /^[\w-]+(\.[\w-]+)+([/?#]|$)/.test(typed) ? `https://${typed}` : typed
}

function LinkFields({ editor, onDone }: { editor: Editor; onDone(): void }): ReactNode {
  const [current] = useState<string | undefined>(editor.getAttributes('link').href)
  const [typed, setTyped] = useState(current ?? '')
  const [error, setError] = useState<string>()

  function remove(): void {
    editor.chain().extendMarkRange('link').unsetLink().run()
    onDone()
  }

  function apply(): void {
    const href = typed === current ? current : addressOf(typed.trim())
    if (!href) return remove()
    if (!editor.can().setLink({ href })) return setError('Enter a web address, an email address or a path.')
    if (current === undefined && editor.state.selection.empty)
      editor.commands.insertContent({
        type: 'text',
        text: typed.trim(),
        marks: [{ type: 'link', attrs: { href } }],
      })
    else editor.chain().extendMarkRange('link').setLink({ href }).run()
    onDone()
  }

  // Not a form, since its submit would reach the document's.
  return (
    <div className="space-y-2.5">
      <Field label="Address" error={error}>
        {(control) => (
          <Input
            {...control}
            inputMode="url"
            autoComplete="off"
            placeholder="https://"
            value={typed}
            onChange={({ target }) => setTyped(target.value)}
            onKeyDown={(event) => {
              // The toolbar would take the arrows for itself.
              if (event.key !== 'Escape') event.stopPropagation()
              if (event.key !== 'Enter') return
              event.preventDefault()
              apply()
            }}
          />
        )}
      </Field>
      <div className="flex justify-end gap-2">
        {current !== undefined && (
          <Button size="sm" onClick={remove}>
            Remove link
          </Button>
        )}
        <Button size="sm" variant="primary" onClick={apply}>
          Apply
        </Button>
      </div>
    </div>
  )
}

export function LinkButton({ editor, isActive }: { editor: Editor; isActive: boolean }): ReactNode {
  const [isOpen, setOpen] = useState(false)
  const button = (
    <IconButton size="sm" label="Link" icon={Link} className={isActive ? 'text-accent!' : undefined} />
  )
  function close(): void {
    editor.view.focus()
    setOpen(false)
  }
  return (
    <Popover
      label="Link"
      className="w-80 p-3"
      open={isOpen}
      onOpenChange={setOpen}
      trigger={<Toolbar.Button render={button} />}
    >
      <LinkFields editor={editor} onDone={close} />
    </Popover>
  )
}
