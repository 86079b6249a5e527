import type { ObjectId } from 'mongodb'
import type { Dice } from './dice.ts'

// Code, percent off, days since it began, days that it runs, and why it exists.
const campaigns = [
  ['WELCOME10', 10, 720, undefined, 'Sent with the first newsletter.'],
  ['BIRTHDAY', 15, 700, undefined, 'Sent on a birthday.'],
  ['SCOUTS', 20, 600, undefined, 'For youth groups.'],
  ['FIRSTYEAR', 25, 370, 21, 'The first anniversary.'],
  ['TRAILFEST', 15, 200, 30, 'Handed out at the festival stand.'],
  ['STOCKTAKE', 30, 90, 14, 'Clears the shelves before the count.'],
  ['SORRY5', 5, 400, undefined, 'Support may give this for a late parcel.'],
  ['LONGWEEKEND', 12, 10, 24, 'In the current newsletter.'],
] as const

export interface Coupon {
  _id: ObjectId
  percentOff: number
  expiresAt?: Date
  _created: Date
}

export function generateCoupons(dice: Dice): Coupon[] {
  return campaigns.map(([code, percentOff, age, runs, note]) => {
    const created = dice.daysAgo(age)
    return {
      _id: dice.objectId(created),
      code,
      percentOff,
      active: runs === undefined || runs > age,
      ...(runs !== undefined && { expiresAt: dice.daysAgo(age - runs) }),
      note,
      terms: `Takes **${percentOff}% off** one order.\n\n- Not with another code\n- Not on *gift cards*`,
      _created: created,
      _updated: created,
    }
  })
}
