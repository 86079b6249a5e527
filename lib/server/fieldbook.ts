import type { Model } from 'mongoose'
import type { CustomRoute } from '../http/handler.ts'
import { CheckedConfig } from './config/checked-config.ts'
import { readEnvironment } from './config/environment.ts'
import type { FieldbookConfig } from './config/schema.ts'
import { Mount } from './mount/mount.ts'
import { handleHostRequest, type HostRequest, type HostResponse } from './mount/node-host.ts'
import type { RunningServer } from './serve.ts'

type Handlers = CustomRoute['handlers']

/** Fieldbook inside a program of your own. Until it is used, it loads only what checks the config. */
export class Fieldbook {
  readonly #checked: CheckedConfig
  readonly #routes: CustomRoute[] = []
  readonly #mount: Mount
  #running?: Promise<RunningServer>

  /** Throws if the config has mistakes, naming them all. */
  constructor(config: FieldbookConfig) {
    this.#checked = new CheckedConfig(config)
    this.#mount = new Mount(this.#checked, this.#routes)
  }

  /** Middleware for Express, NestJS, Fastify and `node:http`. It opens the database at its first request. */
  readonly handler = (request: HostRequest, response: HostResponse, next?: () => void): void =>
    handleHostRequest(this.#mount, request, response, next)

  /** The same for Hono, or for a route handler of Next.js. */
  readonly fetch = (request: Request): Promise<Response> => this.#mount.fetch(request)

  /** Opens the database without listening. `handler` and `fetch` wait for this by themselves. */
  ready(): Promise<void> {
    return this.#mount.ready()
  }

  /** Opens the database and starts listening. */
  async run(): Promise<{ url: string }> {
    this.#running ??= this.#serve().catch((error) => {
      this.#running = undefined
      throw error
    })
    return { url: (await this.#running).url }
  }

  /** Finishes the requests under way, then closes the port and the database. */
  async close(): Promise<void> {
    const running = await this.#running?.catch(() => undefined)
    await Promise.all([running?.close(), this.#mount.close()])
    this.#running = undefined
  }

  /** The Mongoose model of a resource or a model. Writes through it bypass roles and history. */
  model<Fields = Record<string, unknown>>(name: string): Model<Fields> | undefined {
    const collections = [...this.#checked.catalog().collections.values()]
    const model = collections.find((collection) => [collection.name, collection.key].includes(name))?.model
    return model as unknown as Model<Fields> | undefined
  }

  get(path: string, ...handlers: Handlers): this {
    return this.#add('GET', path, handlers)
  }

  post(path: string, ...handlers: Handlers): this {
    return this.#add('POST', path, handlers)
  }

  put(path: string, ...handlers: Handlers): this {
    return this.#add('PUT', path, handlers)
  }

  patch(path: string, ...handlers: Handlers): this {
    return this.#add('PATCH', path, handlers)
  }

  delete(path: string, ...handlers: Handlers): this {
    return this.#add('DELETE', path, handlers)
  }

  async #serve(): Promise<RunningServer> {
    const environment = readEnvironment()
    const [{ serve }, { settingsOf }] = await Promise.all([
      import('./serve.ts'),
      import('./config/settings.ts'),
    ])
    return serve(
      settingsOf('config', this.#checked.config, this.#checked.catalog(), {}, environment),
      this.#routes,
    )
  }

  #add(method: CustomRoute['method'], path: string, handlers: Handlers): this {
    if (this.#running) throw new Error(`Add the route ${method} ${path} before calling run().`)
    if (this.#mount.isOpen)
      throw new Error(`Add the route ${method} ${path} before ready() and the first request.`)
    this.#routes.push({ method, path, handlers })
    return this
  }
}
