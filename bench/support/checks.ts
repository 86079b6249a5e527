import type { JsonObject } from '../../lib/protocol/json.ts'
import { orderAt, PAGE_SIZE } from './orders.ts'

export function expectSame(what: string, actual: unknown, expected: unknown): void {
  if (actual !== expected) throw new Error(`Expected ${what} to be ${expected}, and found ${actual}.`)
}

export const placeOf = (item: JsonObject): number => Number(String(item.number).slice('SO-'.length))

/** One value of each kind and depth. AdminJS sends a document flattened, with dotted keys. */
export function expectOrder(item: JsonObject, place: number): void {
  const { number, status, total, address, lines } = orderAt(place)
  const city = item['address.city'] ?? (item.address as JsonObject | undefined)?.city
  const sku = item['lines.2.sku'] ?? (item.lines as JsonObject[] | undefined)?.[2]?.sku
  expectSame('the number', item.number, number)
  expectSame('the status', item.status, status)
  expectSame('the total', item.total, total)
  expectSame('the city', city, address.city)
  expectSame('the last line', sku, lines[2]?.sku)
  expectSame('the type of the id', typeof (item._id ?? item.id), 'string')
}

export function expectPage(items: JsonObject[], placeOfRow: (row: number) => number | undefined): void {
  expectSame('the number of rows', items.length, PAGE_SIZE)
  items.forEach((item, row) => expectOrder(item, placeOfRow(row) ?? NaN))
}
