import { vi } from 'vitest'

/** Until these instances have no event or mail under way. */
export function untilIdle(...apps: any[]) {
  return vi.waitUntil(() => apps.every(({ runtime }) => runtime.background.underWay === 0), {
    interval: 2,
    timeout: 20_000,
  })
}

/** Ends the wait of closing, without spending it. */
export function closeAtOnce({ runtime }: any) {
  vi.useFakeTimers({ toFake: ['setTimeout'] })
  const closing = runtime.background.close()
  vi.advanceTimersByTime(5000)
  vi.useRealTimers()
  return closing
}
