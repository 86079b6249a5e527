import type { ReactNode } from 'react'
import { RichTextCell } from '@/components/rich-text/rich-text-cell'
import { formatCount } from '@/lib/client/format'
import type { TextShape } from '@/lib/protocol/shape'
import { equality, textMatching, emptyTextChecks } from '../filter-operator'
import type { CellProps, KindView, ValueView } from './view'

const BRIEF_LENGTH = 200

function TextCell({ value, whole }: CellProps): ReactNode {
  const content = String(value)
  return whole || content.length <= BRIEF_LENGTH ? content : `${content.slice(0, BRIEF_LENGTH)}…`
}

function matches(value: string, pattern: string): boolean {
  try {
    return new RegExp(pattern, 'u').test(value)
  } catch {
    // The server knows the pattern's own dialect, and has the last word.
    return true
  }
}

export const text: KindView<TextShape> = {
  expected: 'must be text',
  fits: (value) => typeof value === 'string',
  Cell: TextCell,
  operators: (shape) => [
    ...textMatching.slice(0, 1),
    ...equality(shape),
    ...textMatching.slice(1),
    ...emptyTextChecks,
  ],
  check(value, { minLength = 0, maxLength = Infinity, pattern, format }) {
    const content = String(value)
    const { length } = [...content]
    if (length < minLength) return `must have at least ${formatCount(minLength, 'character')}`
    if (length > maxLength) return `must have at most ${formatCount(maxLength, 'character')}`
    if (format === 'email' && !/^[^\s@]+@[^\s@]+\.[^\s@]+$/.test(content)) return 'must be an email address'
    return pattern && !matches(content, pattern) ? 'is not in the expected format' : undefined
  },
  blank: () => '',
  input: 'TextInput',
  noun: 'text',
  example: ({ minLength = 0, maxLength }) => 'An example'.padEnd(minLength, '.').slice(0, maxLength),
  chart: 'values',
}

export const richText: ValueView<TextShape> = {
  ...text,
  Cell: RichTextCell,
  input: 'RichTextInput',
  // A filter compares the stored text, and so asks for plain text.
  operators: (shape, viewOf) => text.operators({ ...shape, richText: undefined }, viewOf),
}

export const webAddress: ValueView<TextShape> = {
  ...text,
  Cell: (props) =>
    /^https?:\/\//.test(String(props.value)) ? (
      <a
        href={String(props.value)}
        target="_blank"
        rel="noreferrer"
        tabIndex={props.whole ? 0 : -1}
        className="link"
      >
        <TextCell {...props} />
      </a>
    ) : (
      <TextCell {...props} />
    ),
}
