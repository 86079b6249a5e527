import { type ReactNode, useState } from 'react'
import { Badge } from '@/components/ui/badge'
import { Input } from '@/components/ui/input'
import { Table } from '@/components/ui/table'
import { formatNumber } from '@/lib/client/format'
import type { TypeValue } from '@/lib/protocol/type-docs'
import Markdown from '../markdown'
import { matcherOf } from '../search'

const FEW = 12

export function ValueTable({ values }: { values: TypeValue[] }): ReactNode {
  const [query, setQuery] = useState('')
  const matches = matcherOf(query)
  const shown = values.filter(({ value, text, symbol }) => matches(`${value} ${text} ${symbol}`))
  const hasSymbols = values.some(({ symbol }) => symbol)
  const headers = ['Value', ...(hasSymbols ? ['Symbol'] : []), 'Meaning']

  return (
    <div className="space-y-2">
      {values.length > FEW && (
        <Input
          type="search"
          aria-label="Find a value"
          placeholder={`Find among ${formatNumber(values.length)} values`}
          className="max-w-xs"
          value={query}
          onChange={(event) => setQuery(event.target.value)}
        />
      )}
      <Table label="Values" headers={headers} className="max-h-128">
        {shown.map(({ value, text, symbol, isDeprecated, paragraphs }) => (
          <tr key={JSON.stringify(value)} className="align-baseline">
            <td className="w-px font-mono text-xs whitespace-nowrap">{JSON.stringify(value)}</td>
            {hasSymbols && <td className="w-px whitespace-nowrap">{symbol}</td>}
            <td>
              {text} {isDeprecated && <Badge tone="warning">deprecated</Badge>}
              {paragraphs.length > 0 && <Markdown className="text-muted">{paragraphs.join('\n\n')}</Markdown>}
            </td>
          </tr>
        ))}
        {shown.length === 0 && (
          <tr>
            <td colSpan={headers.length} className="text-muted">
              No value matches.
            </td>
          </tr>
        )}
      </Table>
    </div>
  )
}
