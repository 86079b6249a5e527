import type { Editor } from '@tiptap/core'
import { DOMSerializer } from '@tiptap/pm/model'
import { useEditor } from '@tiptap/react'
import { useState } from 'react'
import type { Markup } from '@/lib/protocol/shape'
import { read, write } from '../markup/round-trip'
import { standInFor, useMayShowImage } from '../pictures'
import { extensionsFor, schemas } from './extensions'

interface Options {
  markup: Markup
  /** Read once. For another text, mount another editor. */
  text: string
  onChange(text: string): void
  autoFocus?: boolean
  attributes: Record<string, string>
}

/** An editor that gives back the very text that it opened with, whenever it holds what it held then. */
export function useMarkupEditor({ markup, text, onChange, autoFocus, attributes }: Options): Editor {
  const mayShow = useMayShowImage()
  const schema = schemas[markup]
  const [opened] = useState(() => {
    function drawImage(src: string, alt: string): HTMLElement {
      if (mayShow(src)) return Object.assign(new Image(), { alt, referrerPolicy: 'no-referrer', src })
      const { children, ...standIn } = standInFor(src, alt)
      return Object.assign(document.createElement('span'), standIn, { textContent: children })
    }
    const doc = read(text, markup, schema)
    return { text, doc, content: doc.toJSON(), extensions: extensionsFor(markup, drawImage) }
  })
  return useEditor({
    extensions: opened.extensions,
    content: opened.content,
    // Anything but `false` takes the focus, even `undefined`.
    autofocus: autoFocus ? 'end' : false,
    immediatelyRender: true,
    injectCSS: false,
    editorProps: { attributes, clipboardSerializer: DOMSerializer.fromSchema(schema) },
    onUpdate({ editor }) {
      const doc = schema.nodeFromJSON(editor.getJSON())
      onChange(doc.eq(opened.doc) ? opened.text : write(doc, markup, opened.text))
    },
  })
}
