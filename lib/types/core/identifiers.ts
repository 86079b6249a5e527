import type { SchemaType } from '../definitions.ts'
import { example } from './building-blocks.ts'

export const identifierTypes: SchemaType[] = [
  {
    name: 'uuid',
    title: 'UUID',
    paragraphs: [
      'A universally unique identifier of any version.',
      'Its letters are in lower case, so that one identifier has one spelling.',
    ],
    examples: [
      example('7c9d2f04-5b1e-4a63-9e08-d3a6f1b2c845', 'A random UUID, as `crypto.randomUUID()` makes them.'),
    ],
    invalidTestCases: ['7C9D2F04-5B1E-4A63-9E08-D3A6F1B2C845', '7c9d2f045b1e4a639e08d3a6f1b2c845'],
    jsonSchema: { type: 'string', format: 'uuid', pattern: '^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$' },
  },
  {
    name: 'ipv4',
    title: 'IPv4 address',
    paragraphs: [
      'A network address of four numbers from 0 to 255, joined by dots.',
      'Leading zeros are refused, because some programs read them as octal.',
    ],
    examples: [example('192.0.2.17', 'An address from the range kept for documentation.')],
    invalidTestCases: ['192.0.2.256', '192.0.2', '192.0.02.017'],
    jsonSchema: { type: 'string', format: 'ipv4' },
  },
  {
    name: 'ipv6',
    title: 'IPv6 address',
    paragraphs: ['A network address of eight groups of hexadecimal digits, joined by colons.'],
    examples: [example('2001:db8::17', 'Two colons stand for a run of groups that are zero.')],
    invalidTestCases: ['2001:db8::17::1', '192.0.2.17'],
    jsonSchema: { type: 'string', format: 'ipv6' },
  },
  {
    name: 'jsonPointer',
    title: 'JSON pointer',
    paragraphs: [
      'The way to one value inside a JSON document, as RFC 6901 defines it.',
      'Each step starts with a slash. Empty text points at the whole document.',
    ],
    examples: [example('/lines/0/price', 'The price of the first line.')],
    validTestCases: ['', '/a~1b'],
    invalidTestCases: ['lines/0', '#/lines', '/a~2'],
    jsonSchema: { type: 'string', format: 'json-pointer' },
  },
  {
    name: 'paymentCardNo',
    title: 'Payment card number',
    paragraphs: [
      'The long number on a payment card: 8 to 19 digits, with no spaces.',
      'The last digit is checked with the Luhn formula. That catches most slips in typing, and does not show that the card exists.',
    ],
    examples: [example('4242424242424242', 'A number that payment services keep for tests.')],
    invalidTestCases: ['4242424242424241', '4242 4242 4242 4242', '0', '00'],
    jsonSchema: { type: 'string', format: 'jsonotron-luhn', minLength: 8, maxLength: 19 },
  },
]
