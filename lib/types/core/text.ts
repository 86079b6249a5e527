import type { SchemaType, SchemaTypeExample } from '../definitions.ts'
import { example } from './building-blocks.ts'

function boundedText(size: string, maxLength: number, use: string, sample: SchemaTypeExample): SchemaType {
  return {
    name: `${size.toLowerCase()}String`,
    title: `${size} text`,
    paragraphs: [
      `Text of up to ${maxLength} characters, for ${use}.`,
      'It may be empty. Length is counted in Unicode code points, not in bytes.',
    ],
    examples: [sample],
    validTestCases: ['', 'x'.repeat(maxLength)],
    invalidTestCases: ['x'.repeat(maxLength + 1), 1],
    jsonSchema: { type: 'string', maxLength },
  }
}

export const textTypes: SchemaType[] = [
  boundedText('Short', 20, 'codes and tags', example('Aisle 12', 'Where a product is shelved.')),
  boundedText('Medium', 50, 'names and titles', example('Enamel camping mug', 'The name of a product.')),
  boundedText(
    'Long',
    250,
    'a sentence or two',
    example('Leave the parcel in the porch if nobody answers.', 'A note for a courier.'),
  ),
  boundedText(
    'Huge',
    4000,
    'several paragraphs',
    example('The lid arrived cracked.\n\nCould you send another?', 'A message with a line break in it.'),
  ),
  {
    name: 'string',
    title: 'Text',
    paragraphs: [
      'Text of any length.',
      'Where people type the value, a type with a limit, such as `longString`, keeps documents small.',
    ],
    examples: [example('Anything at all', 'No length is too long or too short.')],
    invalidTestCases: [1, null],
    jsonSchema: { type: 'string' },
  },
  {
    name: 'object',
    title: 'Object',
    paragraphs: [
      'An object with any keys and any values.',
      'Nothing inside it is checked, so keep it for data whose form another system decides.',
    ],
    examples: [
      example({ carrier: 'post', scans: [{ depot: 4 }] }, 'A reply from a courier, kept as it came.'),
    ],
    validTestCases: [{}],
    invalidTestCases: [[], null, 'text'],
    jsonSchema: { type: 'object' },
  },
]
