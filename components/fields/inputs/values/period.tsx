import { Clock } from 'lucide-react'
import { type ReactNode, useState } from 'react'
import { IconButton } from '@/components/ui/button'
import { isDay, wallTimeAt, zoneNameAt } from '../../dates'
import { dayOf, minuteOf } from '../../periods'
import type { LineProps } from '../input-props'
import { DayInput, instantOf, MomentInput, wallTimeIn } from './date'

/** A whole day, or with the clock pressed one minute of it. */
export function PeriodInput(props: LineProps): ReactNode {
  const { value, onChange, control } = props
  const instant = instantOf(value)
  const day = typeof value === 'string' && isDay(value) ? value : undefined
  const [wantsTime, setWantsTime] = useState(instant !== undefined)
  const [openedAt] = useState(Date.now)
  const hasTime = instant !== undefined || (wantsTime && !day)
  if (hasTime !== wantsTime) setWantsTime(hasTime)

  function toggle(): void {
    setWantsTime(!hasTime)
    if (instant !== undefined) onChange(dayOf(instant))
    else onChange(day && minuteOf(Date.parse(`${day}T00:00`)))
  }

  return (
    <div className="flex items-start gap-1">
      <div className="min-w-0 flex-1">
        {hasTime ? (
          <MomentInput
            {...{ value, onChange, control }}
            wallTime={instant === undefined ? wallTimeIn(value) : wallTimeAt(instant)}
            write={(next, wallTime) => (wallTime.endsWith(':00') ? minuteOf(next) : new Date(next).toJSON())}
          >
            {(input) => (
              <div className="flex items-center gap-2">
                {input}
                <span className="shrink-0 text-xs text-faint">{zoneNameAt(instant ?? openedAt)}</span>
              </div>
            )}
          </MomentInput>
        ) : (
          <DayInput {...props} />
        )}
      </div>
      <IconButton label="Time of day" aria-pressed={hasTime} icon={Clock} onClick={toggle} />
    </div>
  )
}
