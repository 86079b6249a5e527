import { file, fileList } from '@/components/files/file-views'
import type { Kind, Shape, ShapeOf } from '@/lib/protocol/shape'
import type { Value } from '../json'
import * as all from './all'
import { address, dateTimeLocal, geoJsonPoint, money, telephoneNo } from './composites'
import { dateTimeText, day, period, timeOfDay, timestamp } from './date'
import { richText, webAddress } from './text'
import type { KindView, Layout, Member, ValueView } from './view'

const kinds: { [K in Kind]: KindView<ShapeOf<K>> } = all

export function kindOf(shape: Shape): KindView {
  return kinds[shape.kind] as KindView
}

/** Views for one use of a kind, by the kind and a type's name or format. */
const purposes: Record<string, ValueView<never>> = {
  'number timestamp': timestamp,
  'object address': address,
  'object dateTimeLocal': dateTimeLocal,
  'object geoJsonPoint': geoJsonPoint,
  'object money': money,
  'object telephoneNo': telephoneNo,
  'text date': day,
  'text date-time': dateTimeText,
  'text fieldbook-period': period,
  'text jsonotron-utc-date-time': dateTimeText,
  'text jsonotron-web-address': webAddress,
  'text time': timeOfDay,
}

// A config may define a type of its own under a core type's name.
const definingMembers: Record<string, string[]> = {
  'object address': ['addressLines', 'countryCode'],
  'object dateTimeLocal': ['dateTime', 'timeZone', 'captured'],
  'object geoJsonPoint': ['type', 'coordinates'],
  'object money': ['amount', 'scaler', 'currency'],
  'object telephoneNo': ['isd', 'number', 'ext'],
}

export function viewOf(shape: Shape): ValueView {
  if (shape.kind === 'text' && shape.richText) return richText as ValueView
  if (shape.file) return file
  if (shape.kind === 'array' && shape.items.file) return fileList as ValueView
  const has = (name: string): boolean =>
    'fields' in shape && shape.fields.some((field) => field.name === name)
  const names = [shape.typeName, 'format' in shape ? shape.format : undefined].map(
    (use) => `${shape.kind} ${use}`,
  )
  const purpose = names.find((name) => name in purposes && (definingMembers[name] ?? []).every(has))
  return purpose ? (purposes[purpose] as ValueView) : kindOf(shape)
}

/** The branch of a union, or the target of a recursion, that holds this value. */
export function concreteShape(shape: Shape, value: Value): Shape {
  const inner = viewOf(shape).standsFor?.(shape, value, viewOf)
  return inner ? concreteShape(inner, value) : shape
}

/** What is declared under one key of a value. */
export function memberIn(shape: Shape, value: Value, key: string): Member | undefined {
  const concrete = concreteShape(shape, value)
  return viewOf(concrete).member?.(concrete, key)
}

export function blankOf(shape: Shape): Value {
  return viewOf(shape).blank?.(shape, viewOf)
}

export function layoutOf(shape: Shape): Layout {
  return viewOf(shape).layout?.(shape, viewOf) ?? 'line'
}

export function alignsRight(shape: Shape): boolean {
  return viewOf(shape).alignsRight ?? shape.numberFormat !== undefined
}
