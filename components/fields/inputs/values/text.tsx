import { useState, type ReactNode } from 'react'
import { Input, Textarea } from '@/components/ui/input'
import type { EncodedShape, TextShape } from '@/lib/protocol/shape'
import { edited, lineEndOf, withLineEndsAs } from '../../line-ends'
import type { InputProps, LineProps } from '../input-props'
import { LineInput } from '../controls/line-input'

const LINE_LENGTH = 100
const PROSE = /^(description|body|notes?|bio|comment|content|message|summary)$/i
const keyboards: Record<string, 'email' | 'url'> = {
  email: 'email',
  uri: 'url',
  'jsonotron-web-address': 'url',
}

export function isProse({ maxLength = 0 }: TextShape, label: string): boolean {
  return maxLength > 250 || PROSE.test(label)
}

export function TextInput({ shape, value, onChange, label, control }: InputProps<TextShape>): ReactNode {
  const text = typeof value === 'string' ? value : ''
  const [wasLong] = useState(text.length > LINE_LENGTH)
  const [isWidened, setWidened] = useState(false)
  const [lineEnd, setLineEnd] = useState<string>()
  // An input element drops line breaks without a word.
  if (!lineEnd && lineEndOf(text)) setLineEnd(lineEndOf(text))
  const change = (next: string): void => onChange(next || undefined)

  if (wasLong || lineEnd || isProse(shape, label)) {
    return (
      <Textarea
        {...control}
        autoFocus={control.autoFocus || isWidened}
        onFocus={({ target }) => isWidened && target.setSelectionRange(text.length, text.length)}
        className="field-sizing-content max-h-[60dvh] min-h-18"
        value={withLineEndsAs('\n', text)}
        onChange={({ target }) => change(edited(text, target, '\n', lineEnd))}
      />
    )
  }

  function insertLines({ selectionStart, selectionEnd }: HTMLInputElement, lines: string): void {
    setWidened(true)
    change(text.slice(0, selectionStart ?? 0) + lines + text.slice(selectionEnd ?? 0))
  }

  return (
    <Input
      {...control}
      autoComplete="off"
      inputMode={keyboards[shape.format ?? '']}
      value={text}
      onChange={(event) => change(event.target.value)}
      onKeyDown={(event) => {
        if (event.key !== 'Enter' || !event.shiftKey) return
        event.preventDefault()
        insertLines(event.currentTarget, '\n')
      }}
      onPaste={(event) => {
        const pasted = event.clipboardData.getData('text')
        if (!lineEndOf(pasted.trim())) return
        event.preventDefault()
        insertLines(event.currentTarget, withLineEndsAs('\n', pasted))
      }}
    />
  )
}

/** Ids and base64. */
export function CodeInput({ value, onChange, control }: InputProps<EncodedShape>): ReactNode {
  return (
    <Input
      {...control}
      autoComplete="off"
      spellCheck={false}
      className="font-mono text-xs placeholder:font-sans placeholder:text-sm"
      value={typeof value === 'string' ? value : ''}
      onChange={(event) => onChange(event.target.value.trim() || undefined)}
    />
  )
}

/** A secret is never read, so an empty input means "keep it" and sends nothing. */
export function SecretInput({ value, onChange, control }: LineProps): ReactNode {
  return (
    <LineInput
      {...control}
      type="password"
      autoComplete="new-password"
      value={typeof value === 'string' ? value : ''}
      onChange={(text) => onChange(text || undefined)}
    />
  )
}
