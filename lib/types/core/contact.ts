import type { SchemaType } from '../definitions.ts'
import { closedObject, example, ofType } from './building-blocks.ts'

export const contactTypes: SchemaType[] = [
  {
    name: 'emailAddress',
    title: 'Email address',
    paragraphs: [
      'An address to send email to.',
      'Only its form is checked, not that the mailbox exists. The part after `@` needs a dot.',
    ],
    examples: [example('orders@example.com', 'A shared mailbox.')],
    invalidTestCases: ['orders@example', 'two..dots@example.com', 'example.com'],
    jsonSchema: { type: 'string', format: 'email' },
  },
  {
    name: 'webAddress',
    title: 'Web address',
    paragraphs: [
      'The full address of a web page, starting with `http://` or `https://`.',
      'Write a space as `%20`.',
    ],
    examples: [example('https://example.com/mugs?colour=blue', 'A page, with a query.')],
    validTestCases: ['https://a-b.example', 'http://192.0.2.17:8080/a,b'],
    invalidTestCases: [
      'example.com',
      'ftp://example.com',
      'https://two words',
      'https://',
      'javascript:void(0)',
    ],
    jsonSchema: { type: 'string', format: 'jsonotron-web-address' },
  },
  {
    name: 'telephoneNo',
    title: 'Telephone number',
    paragraphs: ['A telephone number that can be dialled from any country.'],
    examples: [
      example({ isd: '44', number: '2079460123' }, 'A London number. Its leading zero is left out.'),
      example({ isd: '1', number: '2025550143', ext: '12' }, 'A number in Washington, with an extension.'),
    ],
    invalidTestCases: ['+442079460123', { isd: '+44', number: '2079460123' }],
    jsonSchema: closedObject(
      {
        isd: ofType('callingCode', 'The country’s calling code.'),
        number: ofType('shortString', 'What is dialled after the calling code.'),
        ext: ofType('shortString', 'An extension.'),
      },
      ['ext'],
    ),
  },
  {
    name: 'address',
    title: 'Postal address',
    paragraphs: [
      'An address to deliver to.',
      'Countries lay addresses out differently, so all but the postal code and the country is one piece of text.',
    ],
    examples: [
      example(
        { addressLines: 'Flat 2\n14 Harbour Row\nWhitby', postalCode: 'YO21 3PU', countryCode: 'gb' },
        'An address of three lines.',
      ),
    ],
    invalidTestCases: [
      '14 Harbour Row',
      { addressLines: '14 Harbour Row', postalCode: 'YO21 3PU', countryCode: 'uk' },
    ],
    jsonSchema: closedObject({
      addressLines: ofType('hugeString', 'The building, street and town, one to a line.'),
      postalCode: ofType('shortString'),
      countryCode: ofType('countryCode'),
    }),
  },
]
