import { resolve } from 'node:path'
import type { Auth } from '../../auth/auth.ts'
import type { Catalog, Runtime } from '../../engine/call.ts'
import { namesDatabase, withDatabase } from '../database/uri.ts'
import { PlainError } from '../output/plain-error.ts'
import { compileConfig } from './compile.ts'
import type { FieldbookConfig } from './schema.ts'
import { readEnvironment, type Environment } from './environment.ts'

export interface Flags {
  config?: string
  database?: string
  stateDatabase?: string
  dataDir?: string
  demo?: boolean
  allowWrites?: boolean
  readOnly?: boolean
  host?: string
  port?: number
  basePath?: string
}

export const DEFAULT_PORT = 3000

/** Where the collections come from. */
export type Mode = 'config' | 'bare' | 'demo'

/** What to run, once flags, environment and config have each had their say, in that order. */
export interface Settings {
  mode: Mode
  config: FieldbookConfig
  /** Has no collections yet for a bare database. */
  catalog: Catalog
  /** Absent for the embedded MongoDB. */
  uri?: string
  /** Where the `fieldbook_*` collections are, if not there. */
  stateUri?: string
  dataDir: string
  readOnly: boolean
  host: string
  port: number
  environment: Environment
  /** Fills the demo's database. */
  seed?(runtime: Runtime, auth: Auth): Promise<void>
}

export function resolveSettings(mode: Mode, unchecked: unknown, flags: Flags): Settings {
  const environment = readEnvironment()
  return settingsOf(mode, unchecked as FieldbookConfig, compileConfig(unchecked), flags, environment)
}

export function settingsOf(
  mode: Mode,
  config: FieldbookConfig,
  catalog: Catalog,
  flags: Flags,
  environment: Environment,
): Settings {
  catalog.basePath =
    (flags.basePath ?? environment.FIELDBOOK_BASE_PATH)?.replace(/\/$/, '') ?? catalog.basePath
  checkPublicUrl(config.auth?.publicUrl, catalog.basePath)
  const uri =
    mode === 'demo' ? undefined : (environment.MONGODB_URI ?? environment.DATABASE ?? config.database)
  const name = flags.database && namesDatabase(flags.database) ? undefined : config.databaseName
  return {
    mode,
    config,
    catalog,
    uri: uri && name ? withDatabase(uri, name) : uri,
    stateUri:
      mode === 'demo'
        ? undefined
        : (flags.stateDatabase ?? environment.FIELDBOOK_STATE_URI ?? config.stateDatabase),
    dataDir: resolve(flags.dataDir ?? '.fieldbook'),
    readOnly: Boolean(flags.readOnly || config.readOnly || (mode === 'bare' && !flags.allowWrites)),
    host: flags.host ?? '127.0.0.1',
    port: flags.port ?? environment.PORT ?? config.port ?? DEFAULT_PORT,
    environment,
  }
}

function checkPublicUrl(publicUrl: string | undefined, basePath: string): void {
  const path = publicUrl && new URL(publicUrl).pathname.replace(/\/$/, '')
  if (path && path !== basePath)
    throw new PlainError(
      `auth.publicUrl ends in ${path}, but the base path is ${basePath || '/'}. Set basePath to match.`,
    )
}
