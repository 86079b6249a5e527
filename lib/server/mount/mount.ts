import { Refusal } from '../../errors.ts'
import type { Peer } from '../../http/context.ts'
import type { CustomRoute } from '../../http/handler.ts'
import { targetOf, withinBasePath } from '../base-path.ts'
import type { CheckedConfig } from '../config/checked-config.ts'
import { describeError } from '../output/describe-error.ts'
import { report } from '../output/progress.ts'
import type { Opened } from './open.ts'
import { failureReply } from './reply.ts'

/** Fieldbook inside a host's server. It opens at its first request, and after a failure at the next. */
export class Mount {
  readonly #checked: CheckedConfig
  readonly #routes: CustomRoute[]
  readonly #underWay = new Set<Promise<unknown>>()
  #opened?: Promise<Opened>
  #released: Promise<unknown> = Promise.resolve()
  #basePath: string
  #isClosed = false

  constructor(checked: CheckedConfig, routes: CustomRoute[]) {
    this.#checked = checked
    this.#basePath = (process.env.FIELDBOOK_BASE_PATH || checked.catalog().basePath).replace(/\/$/, '')
    this.#routes = routes
  }

  get basePath(): string {
    return this.#basePath
  }

  get isOpen(): boolean {
    return this.#opened !== undefined
  }

  /** Where the config names no base path, the host's mount point is the best guess. Express ignores its case. */
  guessBasePath(mountPoint: string): void {
    if (this.isOpen || this.basePath || !/^(\/[\w~-][\w.~-]*)+$/.test(mountPoint)) return
    this.#basePath = mountPoint.toLowerCase()
  }

  async ready(): Promise<void> {
    this.#isClosed = false
    await this.#open()
  }

  /** For a host that speaks in `Request`s, and that may have taken the base path off. */
  fetch(request: Request): Promise<Response> {
    const target = targetOf(request)
    const url = new URL(request.url).origin + (withinBasePath(target, this.basePath) ?? target)
    const { method, body, signal } = request
    // Compression is left to the host. Next.js would drop our `content-encoding`, and send the bytes as text.
    const headers = new Headers(request.headers)
    headers.set('accept-encoding', 'identity')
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
    await this.#release()
  }

  /** Closes what is open, after the requests under way. A later request opens anew. */
  #release(): Promise<unknown> {
    const pending = Promise.all([this.#opened?.catch(() => undefined), this.#released, ...this.#underWay])
    this.#opened = undefined
    const released = pending.then(([opened]) => opened?.close())
    this.#released = released.catch((error) => report(`Fieldbook could not close. ${describeError(error)}`))
    return this.#released
  }

  async #reply(request: Request, peer: Peer): Promise<Response> {
    if (this.#isClosed) return failureReply(503, 'unavailable', 'Fieldbook has been closed.')
    try {
      return await (await this.#open()).site(request, peer)
    } catch (error) {
      report(`Fieldbook could not start. ${describeError(error)}`)
      // Nobody has signed in yet, and any other message may name a server or a file.
      const cause = error instanceof Refusal ? error.message : 'Its log says why.'
      return failureReply(503, 'unavailable', `Fieldbook could not start. ${cause}`)
    }
  }

  #open(): Promise<Opened> {
    if (this.#opened) return this.#opened
    const opening = this.#openAnew().catch((error: unknown) => {
      if (this.#opened === opening) this.#opened = undefined
      throw error
    })
    return (this.#opened = opening)
  }

  async #openAnew(): Promise<Opened> {
    const [{ openInHost }] = await Promise.all([import('./open.ts'), this.#released])
    return openInHost(this.#checked, this.#basePath, this.#routes, () => void this.#release())
  }
}
