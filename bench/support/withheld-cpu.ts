import { existsSync, readFileSync } from 'node:fs'

/** Ticks of all cores: those in which they worked, and those in which they were waiting for the host to run them. */
function ticks(): [worked: number, withheld: number] {
  const line = existsSync('/proc/stat') ? readFileSync('/proc/stat', 'utf8').split('\n')[0] : undefined
  const [user = NaN, nice = 0, system = 0, , , irq = 0, softIrq = 0, steal = 0] = (
    line?.match(/\d+/g) ?? []
  ).map(Number)
  return [user + nice + system + irq + softIrq, steal]
}

/** Gives the share of the CPU time wanted since this call that a virtual machine's host gave to others. Linux only. */
export function watchWithheldCpu(): () => string {
  const [workedBefore, withheldBefore] = ticks()
  return () => {
    const [worked, withheld] = ticks()
    const share = (withheld - withheldBefore) / (worked - workedBefore + withheld - withheldBefore)
    return Number.isFinite(share) ? `${Math.round(share * 100)}%` : 'not known'
  }
}
