import { randomUUID } from 'node:crypto'
import type { ObjectId } from 'mongodb'
import { hashOf } from '../collections/staff.ts'
import { personFrom } from './customers.ts'
import type { Dice } from './dice.ts'

export interface StaffMember {
  _id: ObjectId
  firstName: string
  team: string
}

const teams = ['support', 'support', 'support', 'support', 'warehouse', 'warehouse', 'warehouse', 'buying']

export function generateStaff(dice: Dice, emails: Set<string>): StaffMember[] {
  // Hashing is slow on purpose, so they share one password, which nobody knows.
  const password = hashOf(randomUUID())
  return teams.map((team) => {
    const { first, last, email } = personFrom(dice, emails)
    const createdAt = dice.daysAgo(dice.between(560, 900))
    return {
      _id: dice.objectId(createdAt),
      firstName: first,
      lastName: last,
      email,
      team,
      active: true,
      password,
      createdAt,
      updatedAt: createdAt,
      __v: 0,
    }
  })
}
