import { Toolbar } from '@base-ui/react/toolbar'
import { EditorContent } from '@tiptap/react'
import { CodeXml } from 'lucide-react'
import { useDeferredValue, useId, useMemo, useState, type ReactNode } from 'react'
import type { InputProps } from '@/components/fields/inputs/input-props'
import { edited, lineEndOf, withLineEndsAs } from '@/components/fields/line-ends'
import { Button } from '@/components/ui/button'
import { Notice } from '@/components/ui/notice'
import type { Markup, TextShape } from '@/lib/protocol/shape'
import { lossesOf } from '../markup/round-trip'
import { schemas } from './extensions'
import { FormatButtons } from './format-buttons'
import { useMarkupEditor } from './use-markup-editor'

const MOST_NAMED = 5
const markupNames = { html: 'HTML', markdown: 'Markdown' }
const AREA = 'block max-h-[60dvh] min-h-28 w-full overflow-y-auto px-3 py-2 outline-none max-sm:text-base'

interface ViewProps extends Pick<InputProps, 'label' | 'control'> {
  markup: Markup
  text: string
  onChange(text: string): void
  onSwitch(): void
}

interface BarProps extends Pick<ViewProps, 'label' | 'onSwitch'> {
  isSource?: boolean
  isLocked?: boolean
  children: ReactNode
}

function Bar({ label, isSource = false, isLocked, onSwitch, children }: BarProps): ReactNode {
  return (
    <Toolbar.Root
      aria-label={`Formatting of ${label}`}
      className="flex flex-wrap items-center gap-x-2.5 gap-y-0.5 rounded-t-md border-b bg-canvas p-1"
    >
      {children}
      <Toolbar.Button
        aria-pressed={isSource}
        disabled={isLocked}
        onClick={onSwitch}
        render={
          <Button size="sm" variant="ghost" className="ml-auto text-xs aria-disabled:cursor-not-allowed" />
        }
      >
        <CodeXml className="size-3.5" /> Source
      </Toolbar.Button>
    </Toolbar.Root>
  )
}

function FormattedView({ label, control, onSwitch, ...options }: ViewProps): ReactNode {
  const { autoFocus, placeholder, ...aria } = control
  const given = Object.entries({ 'aria-label': label, 'aria-placeholder': placeholder, ...aria })
  const attributes = {
    ...Object.fromEntries(given.flatMap(([name, value]) => (value ? [[name, String(value)]] : []))),
    role: 'textbox',
    'aria-multiline': 'true',
    class: `rich-text ${AREA}`,
  }
  const editor = useMarkupEditor({ ...options, autoFocus, attributes })
  return (
    <>
      <Bar label={label} onSwitch={onSwitch}>
        <FormatButtons editor={editor} />
      </Bar>
      <EditorContent editor={editor} />
    </>
  )
}

function listed(losses: string[]): string {
  const named = losses.length > MOST_NAMED ? [...losses.slice(0, MOST_NAMED - 1), 'more'] : losses
  return new Intl.ListFormat('en-GB').format(named)
}

function SourceView({ markup, text, label, control, onChange, onSwitch }: ViewProps): ReactNode {
  const noticeId = useId()
  const [lineEnd] = useState(lineEndOf(text))
  const settled = useDeferredValue(text)
  const losses = useMemo(() => lossesOf(settled, markup, schemas[markup]), [settled, markup])
  const isLocked = losses.length > 0
  return (
    <>
      <Bar isSource isLocked={isLocked || settled !== text} label={label} onSwitch={onSwitch}>
        <span className="px-2 text-xs font-medium text-muted">{markupNames[markup]}</span>
      </Bar>
      <textarea
        {...control}
        aria-describedby={
          [control['aria-describedby'], isLocked && noticeId].filter(Boolean).join(' ') || undefined
        }
        spellCheck={false}
        className={`${AREA} field-sizing-content resize-none font-mono text-xs/5`}
        value={withLineEndsAs('\n', text)}
        onChange={({ target }) => onChange(edited(text, target, '\n', lineEnd))}
      />
      {isLocked && (
        <Notice className="rounded-t-none text-xs/5">
          <span id={noticeId}>
            Edit this as source. The formatted editor would lose or alter {listed(losses)}.
          </span>
        </Notice>
      )}
    </>
  )
}

export default function RichTextEditor({
  shape,
  value,
  onChange,
  label,
  control,
}: InputProps<TextShape>): ReactNode {
  const { richText: markup = 'html' } = shape
  const text = typeof value === 'string' ? value : ''
  const isSafe = (): boolean => lossesOf(text, markup, schemas[markup]).length === 0
  const [view, setView] = useState(() => ({ text, key: 0, isSource: !isSafe(), wasSwitched: false }))
  // A text that was not typed here, as after Discard, is judged afresh.
  if (text !== view.text)
    setView({ text, key: view.key + 1, isSource: view.isSource || !isSafe(), wasSwitched: false })

  const View = view.isSource ? SourceView : FormattedView
  return (
    <div className="control px-0 -outline-offset-1 outline-accent has-aria-invalid:border-danger has-aria-invalid:outline-danger has-[:is(textarea,[contenteditable]):focus]:outline-2">
      <View
        key={view.isSource ? 'source' : view.key}
        {...{ markup, text, label }}
        control={{ ...control, autoFocus: view.wasSwitched || (control.autoFocus && view.key === 0) }}
        onSwitch={() => setView((last) => ({ ...last, isSource: !last.isSource, wasSwitched: true }))}
        onChange={(next) => {
          setView((last) => ({ ...last, text: next }))
          onChange(next || undefined)
        }}
      />
    </div>
  )
}
