import type { Peer } from '../../http/context.ts'
import type { CustomRoute } from '../../http/handler.ts'
import { targetOf, withinBasePath } from '../base-path.ts'
import type { Settings } from '../config/settings.ts'
import { describeError } from '../output/describe-error.ts'
import { report } from '../output/progress.ts'
import { Pages } from '../pages/start.ts'
import { openService, type Service } from '../service.ts'
import { siteOf, type Site } from '../site.ts'
import { failureReply } from './reply.ts'

interface Opened {
  service: Service
  pages: Pages
  site: Site
}

/** Fieldbook inside a host's server. It opens at its first request, and after a failure at the next. */
export class Mount {
  readonly #settings: Settings
  readonly #routes: CustomRoute[]
  readonly #underWay = new Set<Promise<unknown>>()
  #opened?: Promise<Opened>
  #isClosed = false

  constructor(settings: Settings, routes: CustomRoute[]) {
    this.#settings = settings
    this.#routes = routes
  }

  get basePath(): string {
    return this.#settings.catalog.basePath
  }

  get isOpen(): boolean {
    return this.#opened !== undefined
  }

  /** Where the config names no base path, the host's mount point is the best guess. Express ignores its case. */
  guessBasePath(mountPoint: string): void {
    if (this.isOpen || this.basePath || !/^(\/[\w~-][\w.~-]*)+$/.test(mountPoint)) return
    this.#settings.catalog.basePath = mountPoint.toLowerCase()
  }

  async ready(): Promise<void> {
    this.#isClosed = false
    await this.#open()
  }

  /** For a host that speaks in `Request`s, and that may have taken the base path off. */
  fetch(request: Request): Promise<Response> {
    const target = targetOf(request)
    const url = new URL(request.url).origin + (withinBasePath(target, this.basePath) ?? target)
    const { method, headers, body, signal } = request
    const inner = new Request(url, { method, headers, body, signal, duplex: 'half' } as RequestInit)
    // Such a host does not say which version a request came in, so the oldest is assumed.
    return this.answer(inner, { httpVersion: '1.0', hostRequest: request })
  }

  answer(request: Request, peer: Peer): Promise<Response> {
    const reply = this.#reply(request, peer).finally(() => this.#underWay.delete(reply))
    this.#underWay.add(reply)
    return reply
  }

  async close(): Promise<void> {
    this.#isClosed = true
    await Promise.all(this.#underWay)
    const opened = await this.#opened?.catch(() => undefined)
    this.#opened = undefined
    await Promise.all([opened?.pages.close(), opened?.service.close()])
  }

  async #reply(request: Request, peer: Peer): Promise<Response> {
    if (this.#isClosed) return failureReply(503, 'unavailable', 'Fieldbook has been closed.')
    try {
      return await (await this.#open()).site(request, peer)
    } catch (error) {
      report(`Fieldbook could not start. ${describeError(error)}`)
      return failureReply(503, 'unavailable', 'Fieldbook could not start. Its log says why.')
    }
  }

  #open(): Promise<Opened> {
    this.#opened ??= this.#openAnew().catch((error: unknown) => {
      this.#opened = undefined
      throw error
    })
    return this.#opened
  }

  async #openAnew(): Promise<Opened> {
    // A host may listen on any address.
    const service = await openService({ ...this.#settings, host: '0.0.0.0' }, this.#routes)
    await service.announce('')
    const pages = new Pages(this.basePath)
    return { service, pages, site: siteOf(service.handler, pages) }
  }
}
