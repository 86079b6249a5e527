import { defaultKeymap, history, historyKeymap } from '@codemirror/commands'
import { json } from '@codemirror/lang-json'
import { bracketMatching, HighlightStyle, indentOnInput, syntaxHighlighting } from '@codemirror/language'
import { Annotation, EditorState } from '@codemirror/state'
import { EditorView, keymap, lineNumbers } from '@codemirror/view'
import { tags } from '@lezer/highlight'
import { useEffect, useEffectEvent, useRef, type ReactNode } from 'react'

export interface JsonEditorProps {
  text: string
  onChange?: (text: string) => void
  label: string
  readOnly?: boolean
}

const fromOutside = Annotation.define<true>()

const colours = HighlightStyle.define([
  { tag: tags.propertyName, color: 'var(--color-info)' },
  { tag: tags.string, color: 'var(--color-success)' },
  { tag: tags.number, color: 'var(--color-warning)' },
  { tag: [tags.bool, tags.null], color: 'var(--color-violet)' },
])

const theme = EditorView.theme({
  '&': { fontSize: '0.78125rem', minHeight: '6rem' },
  '&.cm-focused': { outline: 'none' },
  '.cm-scroller': { fontFamily: 'var(--font-mono)', lineHeight: '1.6' },
  '.cm-content': { caretColor: 'var(--color-ink)', padding: '0.5rem 0', minHeight: '6rem' },
  '.cm-gutters': { background: 'var(--color-canvas)', color: 'var(--color-faint)', border: 'none' },
})

/** CodeMirror adds a style element, which the content security policy admits only with the page's nonce. */
function pageNonce(): string {
  return document.querySelector<HTMLElement>('script[nonce]')?.nonce ?? ''
}

export default function CodeMirror({ text, onChange, label, readOnly = false }: JsonEditorProps): ReactNode {
  const parent = useRef<HTMLDivElement>(null)
  const editor = useRef<EditorView>(null)
  const currentText = useEffectEvent(() => text)
  const report = useEffectEvent((typed: string) => onChange?.(typed))

  useEffect(() => {
    const view = new EditorView({
      parent: parent.current ?? undefined,
      doc: currentText(),
      extensions: [
        json(),
        history(),
        lineNumbers(),
        bracketMatching(),
        indentOnInput(),
        syntaxHighlighting(colours),
        theme,
        keymap.of([...defaultKeymap, ...historyKeymap]),
        EditorView.lineWrapping,
        EditorView.cspNonce.of(pageNonce()),
        EditorView.contentAttributes.of({ 'aria-label': label, tabindex: '0' }),
        EditorState.readOnly.of(readOnly),
        EditorView.updateListener.of(({ docChanged, transactions, state }) => {
          if (docChanged && !transactions.some((change) => change.annotation(fromOutside)))
            report(state.doc.toString())
        }),
      ],
    })
    editor.current = view
    return () => view.destroy()
  }, [label, readOnly])

  useEffect(() => {
    const view = editor.current
    if (!view || view.state.doc.toString() === text) return
    view.dispatch({
      changes: { from: 0, to: view.state.doc.length, insert: text },
      annotations: fromOutside.of(true),
    })
  }, [text])

  return (
    <div
      ref={parent}
      className="control overflow-hidden px-0 -outline-offset-1 outline-accent focus-within:outline-2"
    />
  )
}
