import { InvalidArgumentError, type Command } from 'commander'
import { makeBetterAuthStoragesOnDemand } from '../../auth/better-auth-storages.ts'
import { installLightweightResponses } from '../http-server.ts'
import { portText } from '../config/environment.ts'
import { configSchema } from '../config/schema.ts'
import { report } from '../output/progress.ts'
import { serve } from '../serve.ts'
import { readSettings } from '../config/read-settings.ts'
import type { Flags } from '../config/settings.ts'
import { writingCommand } from './shared.ts'

const firstParent = process.ppid

export function serveCommand(): Command {
  return writingCommand('serve')
    .description('run the console and the API')
    .option('--port <number>', 'port to listen on (default: PORT, or 3000)', parsePort)
    .option('--host <address>', 'address to listen on (default: 127.0.0.1)')
    .option('--base-path <path>', 'serve everything under a path such as /admin', parseBasePath)
    .option('--read-only', 'refuse every change to documents')
    .action(async (flags: Flags) => {
      makeBetterAuthStoragesOnDemand()
      const running = await serve(await readSettings(flags))
      installLightweightResponses()
      // A stray error in a user's hook must not take everyone else's requests with it.
      process.on('uncaughtException', (err) => running.service.log.error({ err }, 'uncaught error'))
      await stopSignal()
      report('Stopping…')
      await running.close()
    })
}

/** Repeats are ignored: under `npm start`, one Ctrl-C arrives from the terminal and again from npm. */
function stopSignal(): Promise<unknown> {
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, resolve)
    // npm runs us through a shell, which dies of a signal instead of passing it on.
    if (process.env.npm_lifecycle_event === 'npx' || process.env.npm_package_name === 'fieldbook') {
      setInterval(() => process.ppid !== firstParent && resolve(undefined), 200).unref()
    }
  })
}

function parsePort(text: string): number {
  const parsed = portText.safeParse(text)
  if (!parsed.success) throw new InvalidArgumentError(`It ${parsed.error.issues[0]?.message}.`)
  return parsed.data
}

function parseBasePath(text: string): string {
  const { error } = configSchema.shape.basePath.safeParse(text)
  if (error) throw new InvalidArgumentError(`It ${error.issues[0]?.message}.`)
  return text
}
