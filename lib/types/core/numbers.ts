import type { JsonSchema, SchemaType, SchemaTypeExample } from '../definitions.ts'
import { closedObject, example, ofType } from './building-blocks.ts'

function wholeNumber(
  name: string,
  title: string,
  range: string,
  bounds: JsonSchema,
  sample: SchemaTypeExample,
): SchemaType {
  return {
    name,
    title,
    paragraphs: [`A whole number ${range}.`],
    examples: [sample],
    invalidTestCases: [1.5, -1.5, '1'],
    jsonSchema: { type: 'integer', ...bounds },
  }
}

function anyNumber(
  name: string,
  title: string,
  range: string,
  bounds: JsonSchema,
  sample: SchemaTypeExample,
): SchemaType {
  return {
    name,
    title,
    paragraphs: [
      `A number ${range}, with or without a fraction.`,
      'Fractions are held in binary and can be slightly off, so use `money` for prices.',
    ],
    examples: [sample],
    invalidTestCases: ['1'],
    jsonSchema: { type: 'number', ...bounds },
  }
}

export const numberTypes: SchemaType[] = [
  wholeNumber('integer', 'Whole number', 'of either sign', {}, example(-4, 'A correction to a stock count.')),
  wholeNumber(
    'positiveInteger',
    'Positive whole number',
    'from 1 upwards',
    { minimum: 1 },
    example(3, 'A quantity ordered.'),
  ),
  wholeNumber(
    'positiveIntegerOrZero',
    'Positive whole number or zero',
    'from 0 upwards',
    { minimum: 0 },
    example(0, 'The stock of a sold-out product.'),
  ),
  wholeNumber(
    'negativeInteger',
    'Negative whole number',
    'from −1 downwards',
    { maximum: -1 },
    example(-2, 'A level of an underground car park.'),
  ),
  wholeNumber(
    'negativeIntegerOrZero',
    'Negative whole number or zero',
    'from 0 downwards',
    { maximum: 0 },
    example(-10, 'Penalty points.'),
  ),
  anyNumber('float', 'Number', 'of either sign', {}, example(-3.5, 'A temperature.')),
  anyNumber(
    'positiveFloat',
    'Positive number',
    'above zero',
    { exclusiveMinimum: 0 },
    example(0.75, 'A weight in kilograms.'),
  ),
  anyNumber(
    'positiveFloatOrZero',
    'Positive number or zero',
    'that is zero or more',
    { minimum: 0 },
    example(12.5, 'A distance in kilometres.'),
  ),
  anyNumber(
    'negativeFloat',
    'Negative number',
    'below zero',
    { exclusiveMaximum: 0 },
    example(-18.5, 'The setting of a freezer.'),
  ),
  anyNumber(
    'negativeFloatOrZero',
    'Negative number or zero',
    'that is zero or less',
    { maximum: 0 },
    example(-6.2, 'A sound level, in decibels below the peak.'),
  ),
  {
    name: 'money',
    title: 'Money',
    paragraphs: [
      'An exact amount in one currency.',
      'The amount is a whole number of the smallest unit, such as cents, so that sums have no rounding errors. `scaler` says where the decimal point goes.',
    ],
    examples: [
      example({ amount: 1995, scaler: 2, currency: 'eur' }, '€19.95.'),
      example({ amount: 500, scaler: 0, currency: 'jpy' }, '¥500. The yen has no smaller unit.'),
    ],
    invalidTestCases: [19.95, { amount: 19.95, scaler: 2, currency: 'eur' }, { amount: 1995, scaler: 2 }],
    jsonSchema: closedObject({
      amount: ofType('integer', 'The amount without its decimal point.'),
      scaler: ofType('integer', 'How many of the amount’s digits are decimals.'),
      currency: ofType('currencyCode'),
    }),
  },
]
