import { Refusal } from '../../errors.ts'
import { instantsOfClock, isTimeZone, offsetAt, offsetsAround } from '../../protocol/time-zone.ts'

/** Moves between instants and the calendar days of one time zone. */
export class Zone {
  private readonly name: string

  constructor(name: string) {
    if (!isTimeZone(name)) throw new Refusal('bad_query', `Query \`timeZone\` (${name}) is not a time zone.`)
    this.name = name
  }

  dayOf(instant: Date): string {
    return new Date(instant.getTime() + offsetAt(instant.getTime(), this.name)).toISOString().slice(0, 10)
  }

  /** When the clocks first show on `day` what they show at `instant`. A time that they skip comes as much later. */
  sameTimeOn(day: string, instant: Date): Date {
    const reading = instant.getTime() + offsetAt(instant.getTime(), this.name)
    const clock = reading + Date.parse(day) - Date.parse(this.dayOf(instant))
    return new Date(
      instantsOfClock(clock, this.name)[0] ?? clock - Math.min(...offsetsAround(clock, this.name)),
    )
  }

  startOf(day: string): Date {
    const midnight = Date.parse(day)
    // Clocks may change during the night, so both the old and the new offset are tried.
    const starts = offsetsAround(midnight, this.name).map((offset) => midnight - offset)
    return new Date(Math.min(...starts.filter((start) => this.dayOf(new Date(start)) >= day)))
  }
}
