import type { EnumType, EnumTypeItem } from '../definitions.ts'

function abbreviated(names: string, length: number): EnumTypeItem[] {
  return names.split(' ').map((text) => ({ value: text.slice(0, length).toLowerCase(), text }))
}

export const smallEnumTypes: EnumType[] = [
  {
    name: 'boolean',
    title: 'Boolean',
    paragraphs: [
      'A switch that is on or off.',
      'The values are JSON’s `true` and `false`. The text `"true"` and the number `1` are refused.',
    ],
    items: [
      { value: true, text: 'True' },
      { value: false, text: 'False' },
    ],
  },
  {
    name: 'yesNo',
    title: 'Yes or no',
    paragraphs: [
      'The answer to a question, stored as text.',
      'Prefer it to `boolean` where a third answer may be added later, because the stored values can then stay as they are.',
    ],
    items: abbreviated('Yes No', 3),
  },
  {
    name: 'dayOfWeek',
    title: 'Day of the week',
    paragraphs: ['A day of the week, as the first two letters of its English name.'],
    items: abbreviated('Sunday Monday Tuesday Wednesday Thursday Friday Saturday', 2),
  },
  {
    name: 'monthOfYear',
    title: 'Month of the year',
    paragraphs: ['A month, as the first three letters of its English name.'],
    items: abbreviated(
      'January February March April May June July August September October November December',
      3,
    ),
  },
]
