import { expect, test } from 'vitest'
import { withMasks } from './masks'

const text = { kind: 'text' }
const object = (fields: Record<string, object>) => ({
  kind: 'object',
  fields: Object.entries(fields).map(([name, shape]) => ({ name, label: name, shape })),
})
const shape = object({
  name: text,
  bank: object({ owner: text, city: text }),
  visits: { kind: 'array', items: object({ day: text }) },
})
const mask = (path: string, after?: string, variants?: number[]) => ({
  path,
  label: path.split('.').at(-1).toUpperCase(),
  shape: text,
  after,
  variants,
})
const revealable = [
  mask('phone', 'name'),
  mask('fax', 'phone'),
  mask('bank.iban', 'bank.owner'),
  mask('visits.notes', 'visits.day'),
]
const labels = ({ fields }: any) =>
  fields.map((field) => (field.shape.fields ? labels(field.shape) : field.label))
const masked = (collection: object, item = {}): any =>
  withMasks({ name: 'people', ...collection } as any, '1', item)

test('a mask stands where its field is declared, and beside a list for a member of its items', () => {
  expect(labels(masked({ shape, revealable }).shape)).toEqual([
    'name',
    'PHONE',
    'FAX',
    ['owner', 'IBAN', 'city'],
    'visits',
    'visits › NOTES',
  ])
  expect(labels(shape)).toEqual(['name', ['owner', 'city'], 'visits'])
})

test('a layout places a mask where it names the field, or the list', () => {
  const layout = [{ fields: ['visits', 'bank'] }, { fields: ['bank.iban', 'phone'] }]
  expect(masked({ shape, revealable, layout }).layout).toEqual([
    { fields: ['visits', '•visits•notes', 'bank'] },
    { fields: ['bank.iban', 'bank.•bank•iban', 'phone', '•phone'] },
  ])
})

test('there is no mask for a value that another role shows, or in a type that lacks the field', () => {
  expect(labels(masked({ shape, revealable }, { phone: '555' }).shape)).not.toContain('PHONE')
  const union = { kind: 'union', branches: [0, 1].map(() => ({ shape: object({ name: text }) })) }
  const { branches } = masked({ shape: union, revealable: [mask('phone', undefined, [1])] }).shape
  expect(branches.map((branch) => labels(branch.shape))).toEqual([['name'], ['PHONE', 'name']])
})
