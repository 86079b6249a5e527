import { type ReactNode, useState } from 'react'
import { Input, Select } from '@/components/ui/input'
import { type Offset, type TimeUnit, timeUnits } from './placeholders'

export function OffsetInput({
  offset,
  onChange,
}: {
  offset: Offset
  onChange: (offset: Offset) => void
}): ReactNode {
  // Kept here because an amount of 0 has no sign, and an emptied box no number.
  const [text, setText] = useState(String(Math.abs(offset.amount)))
  const [sign, setSign] = useState(offset.amount > 0 ? 1 : -1)

  function change(digits: string, direction: number): void {
    setText(digits)
    setSign(direction)
    onChange({ ...offset, amount: direction * Number(digits) })
  }

  return (
    <div className="flex gap-1">
      <Input
        aria-label="How many"
        inputMode="numeric"
        maxLength={4}
        placeholder="0"
        className="w-14 shrink-0"
        value={text}
        onChange={(event) => change(event.target.value.replaceAll(/\D/g, ''), sign)}
      />
      <Select
        aria-label="Unit of time"
        className="flex-1"
        value={offset.unit}
        onChange={(event) => onChange({ ...offset, unit: event.target.value as TimeUnit })}
      >
        {Object.entries(timeUnits).map(([unit, word]) => (
          <option key={unit} value={unit}>
            {word}s
          </option>
        ))}
      </Select>
      <Select
        aria-label="Past or future"
        className="flex-1"
        value={sign}
        onChange={(event) => change(text, Number(event.target.value))}
      >
        <option value={-1}>ago</option>
        <option value={1}>from now</option>
      </Select>
    </div>
  )
}
