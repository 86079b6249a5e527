import type { ReactNode } from 'react'
import { formatDateTime, formatDay } from '@/lib/client/format'
import type { ObjectShape } from '@/lib/protocol/shape'
import { isInstant } from '../dates'
import { memberOf, type Value } from '../json'
import { formatMoney } from '../money'
import { writeNumber } from '../numbers'
import { object } from './object'
import type { CellProps, InputName, Layout, ValueView } from './view'

type Props = CellProps<ObjectShape>

/** A documented type that is stored as an object and read as one value. A damaged one shows its members. */
function composite(
  input: InputName,
  layout: Layout,
  parts: string[],
  show: (props: Props) => ReactNode,
): ValueView<ObjectShape> {
  return {
    ...object,
    input,
    parts,
    layout: () => layout,
    Cell: (props) => show(props) || <object.Cell {...props} />,
  }
}

function textsOf(value: Value, ...keys: string[]): (string | undefined)[] {
  return keys.map((key) => memberOf(value, key)).map((text) => (typeof text === 'string' ? text : undefined))
}

function MemberCell({ name, shape, value, Inner }: Props & { name: string }): ReactNode {
  return <Inner shape={object.member?.(shape, name)?.shape} value={memberOf(value, name)} />
}

export const money: ValueView<ObjectShape> = {
  ...composite('MoneyInput', 'line', ['amount', 'currency'], ({ value }) => {
    const text = formatMoney(value)
    return text && <span className="tabular-nums">{text}</span>
  }),
  alignsRight: true,
}

export const telephoneNo = composite('TelephoneInput', 'line', ['isd', 'number'], ({ value }) => {
  const [isd, number, ext] = textsOf(value, 'isd', 'number', 'ext')
  return (
    isd && number && <span className="tabular-nums">{`+${isd} ${number}${ext ? ` ext. ${ext}` : ''}`}</span>
  )
})

export const address = composite(
  'ObjectInput',
  'group',
  ['addressLines', 'postalCode', 'countryCode'],
  (props) => {
    const [lines, postalCode, country] = textsOf(props.value, 'addressLines', 'postalCode', 'countryCode')
    if (!lines || !country) return undefined
    return (
      <>
        {[...lines.split(/[\r\n]/), postalCode].filter(Boolean).join(', ')},{' '}
        <MemberCell {...props} name="countryCode" />
      </>
    )
  },
)

export const geoJsonPoint = composite('PointInput', 'line', [], ({ value }) => {
  const coordinates = memberOf(value, 'coordinates')
  const [longitude, latitude] = Array.isArray(coordinates) ? coordinates : []
  if (typeof longitude !== 'number' || typeof latitude !== 'number') return undefined
  const degrees = (angle: number): string => writeNumber(String(Math.abs(angle)))
  const north = `${degrees(latitude)}° ${latitude < 0 ? 'S' : 'N'}`
  return (
    <span className="tabular-nums">{`${north}, ${degrees(longitude)}° ${longitude < 0 ? 'W' : 'E'}`}</span>
  )
})

export const dateTimeLocal = composite('LocalDateTimeInput', 'line', ['dateTime', 'timeZone'], (props) => {
  const [dateTime = ''] = textsOf(props.value, 'dateTime')
  if (!isInstant(dateTime)) return undefined
  return (
    <time dateTime={dateTime} title={formatDateTime(dateTime)} className="tabular-nums">
      {formatDay(dateTime.slice(0, 10))}, {dateTime.slice(11, 16)} <MemberCell {...props} name="timeZone" />
    </time>
  )
})
