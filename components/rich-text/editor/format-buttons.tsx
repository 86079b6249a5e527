import { Toolbar } from '@base-ui/react/toolbar'
import type { ChainedCommands, Editor } from '@tiptap/core'
import { useEditorState } from '@tiptap/react'
import {
  Bold,
  Code,
  Heading2,
  Heading3,
  Italic,
  List,
  ListOrdered,
  Redo2,
  SquareCode,
  Quote,
  Undo2,
  type LucideIcon,
} from 'lucide-react'
import type { ReactNode } from 'react'
import { IconButton } from '@/components/ui/button'
import { LinkButton } from './link-button'

interface Tool {
  label: string
  icon: LucideIcon
  run(chain: ChainedCommands): ChainedCommands
  /** The node or mark that it turns on and off. */
  toggles?: [name: string, attributes?: object]
}

const heading = (level: 2 | 3, label: string, icon: LucideIcon): Tool => ({
  label,
  icon,
  run: (chain) => chain.toggleHeading({ level }),
  toggles: ['heading', { level }],
})

const headings = [heading(2, 'Heading', Heading2), heading(3, 'Subheading', Heading3)]
const marks: Tool[] = [
  { label: 'Bold', icon: Bold, run: (chain) => chain.toggleBold(), toggles: ['bold'] },
  { label: 'Italic', icon: Italic, run: (chain) => chain.toggleItalic(), toggles: ['italic'] },
  { label: 'Code', icon: Code, run: (chain) => chain.toggleCode(), toggles: ['code'] },
]
const blocks: Tool[] = [
  { label: 'Bulleted list', icon: List, run: (chain) => chain.toggleBulletList(), toggles: ['bulletList'] },
  {
    label: 'Numbered list',
    icon: ListOrdered,
    run: (chain) => chain.toggleOrderedList(),
    toggles: ['orderedList'],
  },
  { label: 'Quote', icon: Quote, run: (chain) => chain.toggleBlockquote(), toggles: ['blockquote'] },
  { label: 'Code block', icon: SquareCode, run: (chain) => chain.toggleCodeBlock(), toggles: ['codeBlock'] },
]
const history: Tool[] = [
  { label: 'Undo typing', icon: Undo2, run: (chain) => chain.undo() },
  { label: 'Redo typing', icon: Redo2, run: (chain) => chain.redo() },
]

function ToolButton({
  editor,
  tool: { label, icon, run, toggles },
}: {
  editor: Editor
  tool: Tool
}): ReactNode {
  const isOn = useEditorState({
    editor,
    selector: () => (toggles ? editor.isActive(...toggles) : run(editor.can().chain()).run()),
  })
  return (
    <Toolbar.Button
      disabled={!toggles && !isOn}
      aria-pressed={toggles && isOn}
      // The selection stays in the text.
      onMouseDown={(event) => event.preventDefault()}
      onClick={() => {
        editor.view.focus()
        run(editor.chain()).run()
      }}
      render={<IconButton size="sm" label={label} icon={icon} className="aria-disabled:opacity-40" />}
    />
  )
}

export function FormatButtons({ editor }: { editor: Editor }): ReactNode {
  const isInLink = useEditorState({ editor, selector: () => editor.isActive('link') })
  return [headings, marks, blocks, history].map((tools, index) => (
    <div key={index} className="flex gap-px">
      {tools.map((tool) => (
        <ToolButton key={tool.label} editor={editor} tool={tool} />
      ))}
      {tools === marks && <LinkButton editor={editor} isActive={isInLink} />}
    </div>
  ))
}
