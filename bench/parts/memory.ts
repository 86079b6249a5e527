import { fieldbook } from '../contenders/fieldbook.ts'
import type { Options } from '../options.ts'
import { figure, median, printTable, printTargets } from '../support/figures.ts'
import type { Stage } from '../support/stage.ts'
import { STORED_ORDERS, underLoad, Workload, type Action } from '../support/workload.ts'

const STRETCHES = 10
const mix: Action[] = ['list', 'read', 'edit', 'list', 'read', 'create']

export async function memory(stage: Stage, { memorySeconds }: Options): Promise<void> {
  const entrant = await stage.enter(fieldbook, await stage.databaseOf(STORED_ORDERS))
  const workload = new Workload(entrant)
  const seconds = memorySeconds / STRETCHES
  const samples: { resident: number; live: number }[] = []
  const rows: string[][] = []
  let sent = 0
  for (let stretch = 1; stretch <= STRETCHES; stretch++) {
    await underLoad(seconds, () => workload[mix[sent++ % mix.length] ?? 'list']())
    const sample = await entrant.server.ask('memory')
    samples.push(sample)
    rows.push([stretch * seconds, sent, sample.resident / 2 ** 20, sample.live / 2 ** 20].map(figure))
  }
  await workload.expectStored()

  printTable(['Seconds of load', 'Requests', 'Resident, MB', 'Live after collection, MB'], rows)
  // The first stretch is left out, since code is still being loaded and compiled in it.
  const growthOf = (measure: 'resident' | 'live'): number => {
    const values = samples.map((sample) => sample[measure])
    return median(values.slice(-3)) / median(values.slice(1, 4))
  }
  printTargets([
    { claim: 'Live memory, late against early', value: growthOf('live'), most: 1.05 },
    { claim: 'Resident memory, late against early', value: growthOf('resident'), most: 1.1 },
  ])
}
