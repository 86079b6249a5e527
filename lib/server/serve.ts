import type { CustomRoute } from '../http/handler.ts'
import { listen } from './http-server.ts'
import { Pages } from './pages/start.ts'
import { openService, type Service } from './service.ts'
import { siteOf } from './site.ts'
import type { Settings } from './config/settings.ts'

export interface RunningServer {
  url: string
  service: Service
  /** Finishes the requests under way, then closes the database. */
  close(): Promise<void>
}

/** The API and the console on one port. A start that fails leaves nothing open. */
export async function serve(settings: Settings, customRoutes: CustomRoute[] = []): Promise<RunningServer> {
  const http = await listen(settings.host, settings.port)
  const { basePath } = settings.catalog
  const pages = new Pages(settings.catalog)
  const service = openService(settings, customRoutes)

  async function close(): Promise<void> {
    await http.drain()
    await Promise.all([
      pages.close(),
      service.then(
        (opened) => opened.close(),
        () => {},
      ),
    ])
  }

  try {
    const [opened] = await Promise.all([service, pages.start()])
    http.route(siteOf(opened.handler, pages), basePath)
    await opened.announce(http.url)
    return { url: http.url, service: opened, close }
  } catch (error) {
    await close()
    throw error
  }
}
