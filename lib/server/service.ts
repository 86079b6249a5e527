import type { Logger } from 'pino'
import { setUpPath } from '../auth/users/first-admin.ts'
import type { Runtime } from '../engine/call.ts'
import { createHandler, type CustomRoute, type Handler } from '../http/handler.ts'
import { openInstance } from './instance.ts'
import { report } from './output/progress.ts'
import type { Settings } from './config/settings.ts'

/** The API, ready for either mount. */
export interface Service {
  handler: Handler
  log: Logger
  /** Prints the address, and how to get in. A mount does not know its origin, and gives none. */
  announce(url: string): Promise<void>
  close(): Promise<void>
}

export async function openService(settings: Settings, customRoutes: CustomRoute[] = []): Promise<Service> {
  const instance = await openInstance(settings, 'server')
  const { runtime, close } = instance
  try {
    const auth = await instance.auth()
    if (settings.seed) {
      report('Loading the demo shop…')
      await settings.seed({ ...runtime, readOnly: false }, auth)
    }
    return {
      handler: createHandler(runtime, { auth, customRoutes }),
      log: runtime.log,
      close,
      async announce(url): Promise<void> {
        const setUp = await setUpPath(auth)
        const notes = [
          setUp && `Create the first admin with this one-time link: ${auth.options.publicUrl ?? url}${setUp}`,
          ...notesOn(settings, runtime),
        ]
        report(
          [`\nFieldbook is ready at ${url + runtime.basePath || '/'}`, ...notes.filter(Boolean)].join('\n  '),
        )
      },
    }
  } catch (error) {
    await close()
    throw error
  }
}

function notesOn({ mode, readOnly }: Settings, { collections, readOnlyReason }: Runtime): (string | false)[] {
  return [
    mode === 'demo' && 'This is the demo, with generated data. For your own, pass --config or --database.',
    mode === 'bare' &&
      `With no config, the collections (${collections.size}) were inferred from their documents.`,
    readOnlyReason
      ? `It is read-only. ${readOnlyReason}`
      : readOnly && (mode === 'bare' ? 'It is read-only without --allow-writes.' : 'It is read-only.'),
  ]
}
