import { setFlagsFromString } from 'node:v8'
import { describeError } from './output/describe-error.ts'
import { createProgram } from './commands/program.ts'
import { report } from './output/progress.ts'

// V8 would let garbage grow to three times the live heap, which during an import is over 100 MB.
setFlagsFromString('--heap-growing-percent=50')

try {
  await createProgram().parseAsync()
} catch (error) {
  report(describeError(error))
  process.exitCode = 1
}

// A user's models may hold connections or timers of their own, which would keep the process alive.
await Promise.all(
  [process.stdout, process.stderr].map(
    (stream) => new Promise((done) => stream.on('error', done).write('', done)),
  ),
)
process.exit()
