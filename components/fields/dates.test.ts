import { expect, it } from 'vitest'
import { isDay, offsetOfWallTime } from './dates'

it.each([
  ['2024-07-31T14:30:00', 'europe/oslo', '+02:00'],
  ['2024-03-31T01:59:00', 'europe/oslo', '+01:00'],
  ['2024-03-31T03:00:00', 'europe/oslo', '+02:00'],
  ['2024-11-05T09:00:00', 'america/toronto', '-05:00'],
  ['2024-01-01T00:00:00', 'asia/kathmandu', '+05:45'],
  ['2024-01-01T00:00:00', 'etc/utc', '+00:00'],
])('finds the offset of %s in %s', (wallTime, zone, offset) => {
  expect(offsetOfWallTime(wallTime, zone)).toBe(offset)
})

it('knows which days exist', () => {
  expect(['2024-02-29', '2023-02-29', '2024-13-01', '2024-7-31'].filter(isDay)).toEqual(['2024-02-29'])
})
