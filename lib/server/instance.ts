import { createAuth, type Auth } from '../auth/auth.ts'
import { authOptions } from '../auth/options.ts'
import type { Runtime } from '../engine/call.ts'
import { withInferredCollections } from './database/bare.ts'
import { explainConnectionFailure, locateDatabase } from './database/locate.ts'
import { createLog } from './output/log.ts'
import { closeRuntime, openRuntime } from './runtime.ts'
import { locateState } from './state/locate.ts'
import type { Settings } from './config/settings.ts'

/** A config on its database. */
export interface Instance {
  runtime: Runtime
  /** Opened on first use, since most commands need no accounts. */
  auth(): Promise<Auth>
  close(): Promise<void>
}

/** A command may share the embedded MongoDB with a running server. A second server may not. */
export async function openInstance(settings: Settings, purpose: 'server' | 'command'): Promise<Instance> {
  const log =
    purpose === 'server'
      ? createLog(settings.environment.FIELDBOOK_LOG_LEVEL, 'stdout')
      : createLog('warn', 'stderr')
  const { uri, release } = await locateDatabase(settings, purpose === 'server' ? 'refuse' : 'share')
  let runtime: Runtime
  try {
    const catalog =
      settings.mode === 'bare' ? await withInferredCollections(settings.catalog, uri) : settings.catalog
    runtime = await openRuntime(catalog, {
      uri,
      readOnly: settings.readOnly,
      purpose,
      log,
      locateState: (teamDb) => locateState(settings, teamDb),
    })
  } catch (error) {
    await release()
    throw explainConnectionFailure(error, uri)
  }

  let auth: Promise<Auth> | undefined
  return {
    runtime,
    auth: () => (auth ??= openAuth(runtime, settings)),
    close: () => closeRuntime(runtime).finally(release),
  }
}

function openAuth(runtime: Runtime, { config, mode, host, environment }: Settings): Promise<Auth> {
  return createAuth(runtime, {
    ...authOptions.parse(config.auth),
    mail: config.mail,
    adminToken: environment.FIELDBOOK_ADMIN_TOKEN,
    adminEmail: environment.FIELDBOOK_ADMIN_EMAIL,
    adminPassword: environment.FIELDBOOK_ADMIN_PASSWORD,
    demo: mode === 'demo' && /^(localhost|::1|127(\.\d+){3})$/.test(host),
  })
}
