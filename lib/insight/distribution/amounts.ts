import { Refusal } from '../../errors.ts'
import { possibleValues } from '../../fields/decoder.ts'
import { itemShapes, type ResolvedPath } from '../../fields/paths.ts'
import type { Amount, Measure } from '../../protocol/dashboard.ts'
import type { Shape } from '../../protocol/shape.ts'
import { fieldAt, type FieldScope } from '../../query/field-scope.ts'
import { everyValueAt } from '../../query/values-at.ts'
import { aggregate, defaultOf, mayBeList, ownField, type Charted } from './charted-field.ts'

const MONEY_PARTS = ['amount', 'scaler', 'currency']
const MOST_PLACES = 30

/** A field that is added up or averaged. */
export interface MeasuredField extends ResolvedPath {
  kind: Measure
  name: string
  /** The paths that a caller must be able to see. */
  parts: string[]
  /** Present for money: the shape of its currency. */
  currency?: Shape
}

const isMoney = ({ shapes }: ResolvedPath): boolean =>
  itemShapes(shapes).some(({ typeName }) => typeName === 'money')

export function measuredField(
  view: FieldScope,
  { kind, field: name }: { kind: Measure; field: string },
): MeasuredField {
  const field = ownField(view, name)
  // Minor units mean nothing without their currency.
  const [, outer] = /^(.+)\.amount$/.exec(name) ?? []
  if (outer && isMoney(fieldAt(view, outer))) return measuredField(view, { kind, field: outer })
  if (isMoney(field)) {
    const parts = MONEY_PARTS.map((part) => `${name}.${part}`)
    const currency = parts.map((part) => fieldAt(view, part)).at(-1)?.shapes[0]
    return { ...field, kind, name, parts, currency }
  }
  if (itemShapes(field.shapes).some((shape) => ['number', 'long', 'decimal', 'any'].includes(shape.kind)))
    return { ...field, kind, name, parts: [name] }
  throw new Refusal('bad_query', `"${name}" holds neither numbers nor money, so it has no ${kind}.`)
}

/** An expression for a finite number as a decimal, whose sums do not round or overflow, and else null. */
function decimalOf(value: string): object {
  const isFinite = { $and: [{ $isNumber: value }, { $gt: [value, -Infinity] }, { $lt: [value, Infinity] }] }
  // A double is converted to 15 digits, and a whole one may have 16.
  const isLarge = { $and: [{ $eq: [{ $type: value }, 'double'] }, { $gte: [{ $abs: value }, 1e15] }] }
  const exact = { $cond: [isLarge, { $convert: { input: value, to: 'long', onError: value } }, value] }
  return { $cond: [isFinite, { $toDecimal: exact }, null] }
}

/** Expressions for money in major units and for its currency. Each is null where its parts are not sound. */
function moneyOf(value: string): { number: object; currency: object } {
  const [amount, scaler, currency] = MONEY_PARTS.map((part) => `${value}.${part}`) as [string, string, string]
  const text = { $cond: [{ $eq: [{ $type: currency }, 'string'] }, currency, ''] }
  const hasCurrency = { $regexMatch: { input: text, regex: '^[A-Za-z]{3}$' } }
  const hasScaler = { $in: [scaler, { $range: [-MOST_PLACES, MOST_PLACES + 1] }] }
  const unit = { $toDecimal: { $concat: ['1E', { $toString: { $subtract: [0, { $toInt: scaler }] } }] } }
  return {
    number: { $cond: [{ $and: [hasCurrency, hasScaler] }, { $multiply: [decimalOf(amount), unit] }, null] },
    currency: { $cond: [hasCurrency, currency, null] },
  }
}

/**
 * The sum or average for each currency, by the whole number that the expression `place` gives a document.
 * Every item of a list counts. `skipped` values are there, but are not numbers.
 */
export async function amountsOf(
  subject: Charted,
  measured: MeasuredField,
  place: object = { $literal: 0 },
): Promise<{ amounts: Map<number, Amount[]>; skipped: number }> {
  const { path, kind } = measured
  const isList = mayBeList(measured)
  const single = { $ifNull: [`$${path}`, { $literal: defaultOf(measured) ?? null }] }
  const read = measured.currency ? moneyOf('$value') : { number: decimalOf('$value') }
  const tallies = { sum: { $sum: '$sum' }, numbers: { $sum: '$numbers' }, values: { $sum: '$values' } }
  const oneIf = (value: string): object => ({ $cond: [{ $gt: [value, null] }, 1, 0] })
  const found = await aggregate(subject, {}, [
    { $project: { place, value: isList ? everyValueAt(path) : single } },
    ...(isList ? [{ $unwind: { path: '$value', preserveNullAndEmptyArrays: true } }] : []),
    {
      $project: {
        place: 1,
        sum: read.number,
        values: oneIf('$value'),
        ...('currency' in read && { currency: read.currency }),
      },
    },
    { $set: { numbers: oneIf('$sum') } },
    // A document is counted once in each currency that its list holds.
    ...(isList
      ? [
          { $group: { _id: { id: '$_id', place: '$place', currency: '$currency' }, ...tallies } },
          { $set: { place: '$_id.place', currency: '$_id.currency' } },
        ]
      : []),
    { $group: { _id: { place: '$place', currency: '$currency' }, count: { $sum: 1 }, ...tallies } },
    { $sort: { count: -1, _id: 1 } },
    {
      $set: {
        place: '$_id.place',
        currency: '$_id.currency',
        value: kind === 'sum' ? '$sum' : { $divide: ['$sum', { $max: ['$numbers', 1] }] },
      },
    },
  ])
  const amounts = new Map<number, Amount[]>()
  let skipped = 0
  for (const group of found) {
    skipped += Number(group.values) - Number(group.numbers)
    if (Number(group.numbers) === 0) continue
    const amount = { count: group.count, value: plainDigits(String(group.value)) }
    const others = amounts.get(Number(group.place)) ?? []
    amounts.set(Number(group.place), [...others, { ...amount, ...inCurrency(measured, group.currency) }])
  }
  return { amounts, skipped }
}

function inCurrency(measured: MeasuredField, currency: unknown): Pick<Amount, 'currency' | 'where'> {
  if (!measured.currency || typeof currency !== 'string') return { where: {} }
  const canFilter = possibleValues(currency, measured.currency).length > 0
  return { currency, where: canFilter ? { [`${measured.name}.currency`]: currency } : undefined }
}

/** A decimal's text with no exponent, and no zeros at the end of its fraction. */
function plainDigits(decimal: string): string {
  const [, sign, whole, fraction = '', exponent = 0] = /^(-?)(\d+)(?:\.(\d+))?(?:E(.+))?$/.exec(decimal) ?? []
  if (!whole) throw new Refusal('over_limit', 'The sum is too large for a decimal number.')
  const point = whole.length + Number(exponent)
  const digits = '0'.repeat(Math.max(0, -point)) + (whole + fraction).padEnd(point, '0')
  const before = BigInt(digits.slice(0, Math.max(0, point)))
  const after = digits.slice(Math.max(0, point)).replace(/0+$/, '')
  return after ? `${sign}${before}.${after}` : String(sign ? -before : before)
}
