import { pino, stdTimeFunctions, type Logger } from 'pino'
import { withoutConnectionStrings } from '../../http/redact.ts'
import { writeMessage } from './progress.ts'

/** JSON lines: a server's on standard output, and a command's on standard error, apart from its result. */
export function createLog(level: string, stream: 'stdout' | 'stderr'): Logger {
  return pino(
    {
      level,
      base: undefined,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      hooks: { streamWrite: (line) => (line.includes('mongodb') ? withoutConnectionStrings(line) : line) },
    },
    // Not pino's own destination, which on exit tries for ever to write to a pipe that nobody reads.
    { write: (line) => writeMessage(process[stream], line) },
  )
}
