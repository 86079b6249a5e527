import type { Dice } from './dice.ts'

export const toTheSecond = (moment: Date): string => moment.toISOString().replace(/\.\d+Z$/, 'Z')
export const calendarDay = (moment: Date): string => moment.toISOString().slice(0, 10)

export interface Money {
  amount: number
  scaler: number
  currency: string
}

export const money = (cents: number): Money => ({ amount: cents, scaler: 2, currency: 'eur' })

/** Fields with the id, version and trail that a document of a doc type is stored with. */
export function stamped<Fields>(
  dice: Dice,
  docType: string,
  created: Date,
  fields: Fields,
  calcs: Record<string, { value: unknown }> = {},
): { _id: string } & Fields {
  const stamp = { userIdentity: 'generated', dateTime: toTheSecond(created) }
  const sys = { origin: { style: 'new', ...stamp }, updated: stamp, ops: [], calcs }
  return { _id: dice.uuid(), docType, docVersion: dice.digits(16, 16), ...fields, sys }
}
