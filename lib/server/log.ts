import { destination, pino, stdTimeFunctions, type Logger } from 'pino'
import { withoutConnectionStrings } from '../http/redact.ts'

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
    destination({ fd: process[stream].fd, sync: false }),
  )
}
