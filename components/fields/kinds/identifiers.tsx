import { formatCount } from '@/lib/client/format'
import { equality, presence } from '../filter-operator'
import type { KindView } from './view'

function spelled(pattern: RegExp, expected: string): KindView {
  return {
    expected,
    fits: (value) => typeof value === 'string' && pattern.test(value),
    Cell: ({ value }) => <span className="font-mono text-xs">{String(value)}</span>,
    operators: (shape) => [...equality(shape), ...presence],
  }
}

export const objectId = spelled(/^[\da-f]{24}$/i, 'must be an id of 24 hexadecimal digits')
export const uuid = spelled(/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i, 'must be a UUID')

export const binary: KindView = {
  ...spelled(/^[\w+/]*={0,2}$/, 'must be base64 text'),
  Cell({ value }) {
    const base64 = String(value)
    const bytes = Math.floor((base64.replace(/=+$/, '').length * 3) / 4)
    return (
      <>
        <span className="font-mono text-xs">{base64.length > 24 ? `${base64.slice(0, 24)}…` : base64}</span>{' '}
        <span className="text-faint">{formatCount(bytes, 'byte')}</span>
      </>
    )
  },
}
