import type { SchemaType } from '../definitions.ts'
import { closedObject, example, ofType } from './building-blocks.ts'

export const timeTypes: SchemaType[] = [
  {
    name: 'date',
    title: 'Date',
    paragraphs: [
      'A day of the calendar, written as year, month and day.',
      'It has no time and no zone, so it is the same day wherever it is read. Use it for birthdays and due dates.',
    ],
    examples: [example('2024-07-31', '31 July 2024.')],
    validTestCases: ['2024-02-29'],
    invalidTestCases: ['2023-02-29', '2024-7-31', '2024-07-31T00:00:00Z'],
    jsonSchema: { type: 'string', format: 'date' },
  },
  {
    name: 'time',
    title: 'Time of day',
    paragraphs: [
      'A time on the 24-hour clock, written as hours, minutes and seconds.',
      'It has no date, no zone and no fraction of a second. Use it for opening hours.',
    ],
    examples: [example('14:30:00', 'Half past two in the afternoon.')],
    validTestCases: ['00:00:00', '23:59:60'],
    invalidTestCases: ['24:00:00', '14:30', '14:30:60', '14:30:00.5', '14:30:00Z'],
    jsonSchema: { type: 'string', pattern: '^(([01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d|23:59:60)$' },
  },
  {
    name: 'dateTimeUtc',
    title: 'Date and time in UTC',
    paragraphs: [
      'A moment, to the second, in Coordinated Universal Time.',
      'Every value has the same length and ends in `Z`, so sorting the text sorts by time. The name `utcDateTime` means the same type.',
    ],
    examples: [example('2024-07-31T14:30:00Z', '14:30 UTC on 31 July 2024, which was 16:30 in Oslo.')],
    invalidTestCases: [
      '2024-07-31T14:30:00',
      '2024-07-31T14:30:00.000Z',
      '2024-07-31T24:00:00Z',
      '2024-02-30T14:30:00Z',
    ],
    jsonSchema: { type: 'string', format: 'jsonotron-utc-date-time' },
  },
  {
    name: 'dateTimeLocal',
    title: 'Local date and time',
    paragraphs: [
      'What the clock shows in a given place, for appointments and other plans.',
      'Governments change their zones’ rules. The zone and the moment of recording are kept so that the offset can be worked out again. The offset is not checked against the zone.',
    ],
    examples: [
      example(
        { dateTime: '2024-11-05T09:00:00-05:00', timeZone: 'america/toronto', captured: 1722436200000 },
        'Nine in the morning in Toronto, booked in July.',
      ),
    ],
    invalidTestCases: ['Z', '+0100', '+99:99'].map((offset) => ({
      dateTime: `2024-11-05T09:00:00${offset}`,
      timeZone: 'europe/oslo',
      captured: 0,
    })),
    jsonSchema: closedObject({
      dateTime: {
        type: 'string',
        format: 'jsonotron-local-date-time',
        pattern: '[+-]\\d\\d:\\d\\d$',
        examples: ['2024-07-31T14:30:00+02:00'],
        description: 'The time on the local clock, and its offset from UTC.',
      },
      timeZone: ofType('timeZone'),
      captured: ofType('timestamp', 'When the value was recorded.'),
    }),
  },
  {
    name: 'timestamp',
    title: 'Timestamp',
    paragraphs: [
      'A moment, as the number of milliseconds since the start of 1970 in UTC.',
      'It is what JavaScript’s `Date.now()` returns.',
    ],
    examples: [example(1722436200000, '14:30 UTC on 31 July 2024.')],
    invalidTestCases: [-1, 0.5],
    jsonSchema: { type: 'integer', minimum: 0 },
  },
]
