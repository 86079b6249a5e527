import { clsx } from 'clsx'
import type { ReactNode } from 'react'
import { Select } from '@/components/ui/input'
import type { AnyShape } from '@/lib/protocol/shape'
import { isContainer, type Value } from '../../json'
import { blankOf, layoutOf, viewOf } from '../../kinds'
import { freeTypeOf, freeTypes, shapeAs, unwrapped, type FreeType } from '../../kinds/any'
import { parseErrorOf } from '../../unparsed'
import { ValueCell } from '../../value-cell'
import { useEntry } from '../hooks'
import type { InputProps } from '../input-props'
import { JsonInput } from '../controls/json-input'

const NULL = 'Null'
const AS_JSON = 'JSON'
type Choice = FreeType | typeof NULL | typeof AS_JSON

const choices: Choice[] = [...freeTypes, NULL, AS_JSON]
const labelOf = (choice: Choice): string => (typeof choice === 'string' ? choice : choice.label)

function choiceFor(value: Value): Choice {
  if (value === null) return NULL
  return freeTypeOf(value === undefined ? '' : value) ?? AS_JSON
}

function wrapped(value: Value, { wrapper }: FreeType): Value {
  return wrapper && value !== undefined ? { [wrapper]: value } : value
}

/** Keeps what was entered where the new type can hold it, as when the text `12` becomes a number. */
function converted(value: Value, type: FreeType): Value {
  const from = freeTypeOf(value)
  const plain = from && !isContainer(value) && !parseErrorOf(value) ? String(unwrapped(value, from)) : ''
  const readings = plain ? [plain, ...(String(Number(plain)) === plain ? [Number(plain)] : [])] : []
  const reading = readings.find((each) => viewOf(type.shape).fits(each, type.shape, viewOf))
  return wrapped(reading ?? blankOf(type.shape), type)
}

/** A free-form value: its type is chosen beside it. */
export function FreeInput(props: InputProps<AnyShape>): ReactNode {
  const { value, onChange, label, readOnly, parts, shape } = props
  const [entered, remember] = useEntry<Choice>(value)
  const choice = entered ?? choiceFor(value === undefined && shape.numberFormat ? 0 : value)
  if (readOnly) {
    return (
      <div className="rounded-md bg-canvas px-2.5 py-1.5 whitespace-pre-wrap wrap-anywhere">
        <ValueCell shape={shape} value={value} whole />
      </div>
    )
  }

  function change(chosen: Choice, next: Value): void {
    remember(chosen, next)
    onChange(next)
  }

  function choose(next: Choice): void {
    if (next === NULL) change(next, null)
    else change(next, next === AS_JSON || freeTypeOf(value) === next ? value : converted(value, next))
  }

  const isBlock = choice === AS_JSON || (choice !== NULL && layoutOf(choice.shape) === 'group')
  return (
    <div className={clsx('grid gap-2', !isBlock && 'grid-cols-[7.5rem_minmax(0,1fr)] items-start')}>
      <Select
        className="w-30"
        aria-label={`Type of ${label}`}
        value={labelOf(choice)}
        options={choices.map(labelOf).map((name) => ({ value: name, label: name }))}
        onChange={(_, index) => choose(choices[index] as Choice)}
      />
      {choice === AS_JSON && (
        <JsonInput value={value} label={`${label} as JSON`} onChange={(next) => change(choice, next)} />
      )}
      {typeof choice !== 'string' && (
        <parts.Control
          {...props}
          key={choice.label}
          flush={false}
          shape={shapeAs(choice, shape)}
          value={value === '' && choice.label !== 'Text' ? undefined : unwrapped(value, choice)}
          onChange={(next) => change(choice, wrapped(next, choice))}
        />
      )}
    </div>
  )
}
