import { cpus, loadavg, totalmem } from 'node:os'
import { Argument } from 'commander'
import { findMongod } from '../lib/server/mongod/binary.ts'
import { benchCommand, type Options } from './options.ts'
import { api } from './parts/api.ts'
import { browser } from './parts/browser.ts'
import { cascade } from './parts/cascade.ts'
import { files } from './parts/files.ts'
import { growth } from './parts/growth.ts'
import { memory } from './parts/memory.ts'
import { million } from './parts/million.ts'
import { mount } from './parts/mount.ts'
import { relations } from './parts/relations.ts'
import { sizes } from './parts/sizes.ts'
import { figure, millisecondsOf } from './support/figures.ts'
import { onStage } from './support/stage.ts'
import { watchWithheldCpu } from './support/withheld-cpu.ts'

const parts = { api, million, browser, memory, growth, sizes, cascade, mount, relations, files }
type PartName = keyof typeof parts
/** Each of these is a whole program, with any options of its own. */
const scripts = ['scale', 'typing']

async function runParts(named: PartName[], options: Options): Promise<void> {
  const machine = [
    `${cpus().length} × ${cpus()[0]?.model}`,
    `${Math.round(totalmem() / 2 ** 30)} GB`,
    `Node.js ${process.version}`,
    `MongoDB ${(await findMongod(undefined)).version}`,
    `load average ${loadavg()[0]?.toFixed(1)} at the start`,
  ]
  console.log(machine.join(', '))
  for (const name of named.length > 0 ? named : (Object.keys(parts) as PartName[])) {
    console.log(`\n## ${name}`)
    const withheld = watchWithheldCpu()
    const milliseconds = await millisecondsOf(() => onStage((stage) => parts[name](stage, options)))
    console.log(`\nCPU withheld by the host: ${withheld()}`)
    console.error(`\n${name} took ${figure(milliseconds / 1000)} s.`)
  }
}

if (scripts.includes(process.argv[2] ?? '')) {
  const [name] = process.argv.splice(2, 1)
  await import(`./${name}.ts`)
} else {
  await benchCommand()
    .addArgument(new Argument('[parts...]', 'which to run; without any, all').choices(Object.keys(parts)))
    .addHelpText('after', `\nThese run alone, and only when named: ${scripts.join(', ')}`)
    .action(runParts)
    .parseAsync()
}
