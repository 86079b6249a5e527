import { expect, it } from 'vitest'
import { entriesOf, search } from './search'

const text = (name, description) => ({ name, label: name, description, shape: { kind: 'text' } })
const fields = [text('note', 'Says how to ship it.'), text('shipping'), text('café')]
const ship = { name: 'ship', title: 'Ship', parameters: { kind: 'object', fields: [text('carrier')] } }
const entries = entriesOf(
  [
    {
      name: 'orders',
      pluralTitle: 'Orders',
      shape: { kind: 'object', fields },
      operations: [ship],
      filters: [],
    },
  ],
  [{ name: 'vehicle', title: 'Vehicle', paragraphs: [], terms: ['Airship (air)'] }],
)

it.each([
  ['ship', ['Ship', 'shipping', 'Airship (air)', 'note']],
  ['orders', ['Orders']],
  ['Orders  CARRIER ', ['carrier']],
  ['cafe', ['café']],
  ['(', ['Airship (air)']],
  ['.*', []],
])('finds %j, the closest first', (query, titles) => {
  expect(search(entries, query).map(({ names }) => names[0])).toEqual(titles)
})
