import { Refusal } from '../fields/refusal.ts'

const FIRST_WAVE = 16
const LARGEST_WAVE = 100
const QUICK_MS = 400

interface Waves<Item, Result> {
  /** Works on the items of one wave together, so that they share trips to the database. */
  run(items: Item[]): Promise<Result>
  /** Takes each wave's result, in order. */
  take(result: Result): void | Promise<void>
  isStopped(): boolean
  /** More than two help where a wave mostly waits for the database. */
  atOnce?: number
}

/**
 * Works through batches in waves that overlap: one is being validated while another is being stored.
 * Waves stay small while they are slow, so that slow hooks do not run out of time in a crowd.
 */
export async function inWaves<Item, Result>(
  batches: AsyncIterable<Item[]> | Iterable<Item[]>,
  { run, take, isStopped, atOnce = 2 }: Waves<Item, Result>,
): Promise<void> {
  let size = FIRST_WAVE
  const underWay: Promise<Result>[] = []
  const start = (items: Item[]): void => {
    const began = performance.now()
    const wave = run(items)
    underWay.push(wave)
    const resize = (): number =>
      (size =
        performance.now() - began < QUICK_MS
          ? Math.min(size * 2, LARGEST_WAVE)
          : Math.max(size >> 1, FIRST_WAVE))
    wave.then(resize, resize)
  }
  const takeOldest = async (): Promise<void> => take(await (underWay.shift() as Promise<Result>))
  let waiting: Item[] = []
  try {
    for await (const batch of batches) {
      waiting = waiting.concat(batch)
      for (let first = 0; !isStopped();) {
        if (waiting.length - first < size) {
          waiting = waiting.slice(first)
          break
        }
        start(waiting.slice(first, (first += size)))
        if (underWay.length === atOnce) await takeOldest()
      }
      if (isStopped()) break
    }
    if (waiting.length > 0 && !isStopped()) start(waiting)
    while (underWay.length > 0) await takeOldest()
  } finally {
    await Promise.allSettled(underWay)
  }
}

/** The results of all, with each refusal in its place. Any other failure is thrown once the rest have ended. */
export async function settled<Result>(work: Promise<Result>[]): Promise<(Result | Refusal)[]> {
  return (await Promise.allSettled(work)).map((outcome) => {
    if (outcome.status === 'fulfilled') return outcome.value
    if (outcome.reason instanceof Refusal && outcome.reason.code !== 'unavailable') return outcome.reason
    throw outcome.reason
  })
}
