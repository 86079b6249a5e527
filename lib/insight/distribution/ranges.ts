import { aggregate, type Charted } from './charted-field.ts'

export const NOT_LIST = { $not: { $type: 'array' } }

/** How many documents lie between each boundary and the next. */
export async function countsAmong(subject: Charted, path: string, boundaries: unknown[]): Promise<number[]> {
  const match = { [path]: { $gte: boundaries[0], $lt: boundaries.at(-1), ...NOT_LIST } }
  const counts = await aggregate(subject, match, [
    { $group: { _id: placeAmong(`$${path}`, boundaries), count: { $sum: 1 } } },
  ])
  return boundaries.slice(1).map((_, place) => counts.find(({ _id }) => Number(_id) === place)?.count ?? 0)
}

/** An expression for the range that a value lies in. It halves the ranges, where `$bucket` would try each. */
export function placeAmong(
  value: string,
  boundaries: unknown[],
  first = 0,
  end = boundaries.length - 1,
): object {
  if (end - first === 1) return { $literal: first }
  const middle = Math.floor((first + end) / 2)
  const halves = [placeAmong(value, boundaries, first, middle), placeAmong(value, boundaries, middle, end)]
  return { $cond: [{ $lt: [value, { $literal: boundaries[middle] }] }, ...halves] }
}
