import type { Catalog } from '../../engine/call.ts'
import type { CustomRoute } from '../../http/handler.ts'
import type { CheckedConfig } from '../config/checked-config.ts'
import { readHostEnvironment } from '../config/environment.ts'
import type { FieldbookConfig } from '../config/schema.ts'
import { settingsOf, type Settings } from '../config/settings.ts'
import { onModelsClosed, waitForHost } from '../database/host-connections.ts'
import { Pages } from '../pages/start.ts'
import { openService } from '../service.ts'
import { siteOf, type Site } from '../site.ts'

export interface Opened {
  site: Site
  close(): Promise<unknown>
}

/** All that a mount puts off loading until its first request. */
export async function openInHost(
  checked: CheckedConfig,
  basePath: string,
  routes: CustomRoute[],
  onHostClosed: () => void,
): Promise<Opened> {
  const uri = await waitForHost(checked)
  const catalog = { ...checked.catalog(), basePath }
  const stopListening = onModelsClosed(catalog, onHostClosed)
  const pages = new Pages(catalog)
  let closeService: (() => Promise<void>) | undefined
  const close = (): Promise<unknown> => (stopListening(), Promise.all([pages.close(), closeService?.()]))
  try {
    const service = await openService(settingsInHost(checked.config, catalog, uri), routes)
    closeService = service.close
    await service.announce('')
    return { site: siteOf(service.handler, pages), close }
  } catch (error) {
    await close()
    throw error
  }
}

function settingsInHost(config: FieldbookConfig, catalog: Catalog, hostUri?: string): Settings {
  const environment = readHostEnvironment()
  // The host's variables are its own, and count only where nothing else names a database.
  const own = { ...environment, MONGODB_URI: config.database ?? environment.MONGODB_URI }
  // A host may listen on any address.
  const settings = settingsOf('config', config, catalog, { host: '0.0.0.0', basePath: catalog.basePath }, own)
  return { ...settings, uri: hostUri ?? settings.uri }
}
