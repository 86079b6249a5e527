/** Round numbers, evenly spaced and lowest first, that span nought and the values in at most five steps. */
export function ticksFor(values: number[]): number[] {
  const [least, most] = [Math.min(0, ...values), Math.max(0, ...values)]
  const areWhole = values.every(Number.isInteger)
  const rough = Math.max((most - least) / 4, areWhole ? 1 : 0)
  const power = 10 ** Math.floor(Math.log10(rough))
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10)
  const first = Math.floor(least / step)
  const steps = Math.max(1, Math.ceil(most / step) - first)
  return Array.from({ length: steps + 1 }, (_, place) => Number(((first + place) * step).toPrecision(12)))
}
