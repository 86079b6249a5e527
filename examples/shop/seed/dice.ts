import { ObjectId } from 'mongodb'

export const DAY = 86_400_000

/** Seeded chance: every run makes the same shop, shifted to end at `now`. */
export class Dice {
  readonly now: Date
  private state = 2024

  constructor(now: Date) {
    this.now = now
  }

  /** From 0 up to, but not including, 1. */
  fraction(): number {
    this.state = (this.state * 48_271) % 2_147_483_647
    return this.state / 2_147_483_647
  }

  between(least: number, most: number): number {
    return least + Math.floor(this.fraction() * (most - least + 1))
  }

  chance(share: number): boolean {
    return this.fraction() < share
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.between(0, items.length - 1)] as Item
  }

  /** Picks the first items far more often than the last. */
  favour<Item>(items: readonly Item[]): Item {
    return items[Math.floor(this.fraction() ** 2 * items.length)] as Item
  }

  digits(count: number, base = 10): string {
    return Array.from({ length: count }, () => this.between(0, base - 1).toString(base)).join('')
  }

  uuid(): string {
    const hex = (count: number): string => this.digits(count, 16)
    return `${hex(8)}-${hex(4)}-4${hex(3)}-a${hex(3)}-${hex(12)}`
  }

  objectId(created: Date): ObjectId {
    return new ObjectId(Math.floor(created.getTime() / 1000).toString(16) + this.digits(16, 16))
  }

  daysAgo(days: number): Date {
    return new Date(this.now.getTime() - Math.round(days * DAY))
  }

  /** Up to `days` after a moment, and never in the future. */
  soonAfter(moment: Date, days: number): Date {
    const room = Math.min(days * DAY, this.now.getTime() - moment.getTime())
    return new Date(moment.getTime() + Math.round(this.fraction() * room))
  }

  /** Moments over the past `days`, oldest first, closer together as the shop grows. */
  timeline(count: number, days: number): Date[] {
    const ages = Array.from({ length: count }, () => days * (1 - this.fraction() ** 0.7))
    return ages.sort((a, b) => b - a).map((age) => this.daysAgo(age))
  }
}
