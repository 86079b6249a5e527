import { once } from 'node:events'
import { existsSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { MessageChannel, Worker } from 'node:worker_threads'
import { maxHeaderSize } from '../header-size.ts'
import { describeError } from '../output/describe-error.ts'
import { PlainError } from '../output/plain-error.ts'
import { report, writeMessage } from '../output/progress.ts'
import { serveApiOverPort, type Visit } from './api-port.ts'
import { forwardTo, type PageHandler, type PageSettings } from './forward.ts'
import { preloadsIn, withStaticFiles } from './static-files.ts'
import { withEarlyTableHeaders } from './tables.ts'

interface Running {
  worker: Worker
  answer: PageHandler
}

/**
 * Runs the built console. Next.js patches `fetch`, sets variables and tracks every promise of the thread
 * that it runs in, so it gets one of its own, away from the API and the user's code.
 */
export class Pages {
  readonly #settings: PageSettings
  #running?: Promise<Running>

  constructor(settings: PageSettings) {
    this.#settings = settings
  }

  /** The first page does this unasked, and so does the first after the thread has ended. */
  start(): Promise<Running> {
    const forget = (): void => void (this.#running = undefined)
    this.#running ??= startWorker(this.#settings, forget).catch((error: unknown) => {
      forget()
      throw error
    })
    return this.#running
  }

  async fetch(request: Request, visit: Visit): Promise<Response> {
    return (await this.start()).answer(request, visit)
  }

  async close(): Promise<void> {
    const running = await this.#running?.catch(() => undefined)
    await running?.worker.terminate()
  }
}

async function startWorker({ basePath, imageOrigins }: PageSettings, onExit: () => void): Promise<Running> {
  const dist = dirname(fileURLToPath(import.meta.url))
  const root = dirname(dist)
  if (!existsSync(join(root, '.next', 'BUILD_ID'))) {
    throw new PlainError('The console has not been built. Run "npm run build".')
  }
  const { port1: api, port2: theirs } = new MessageChannel()
  const worker = new Worker(join(dist, 'pages-worker.js'), {
    workerData: { root, maxHeaderSize, pagesOnly: true, api: theirs },
    transferList: [theirs],
    env: {
      ...process.env,
      NODE_ENV: 'production',
      NEXT_TELEMETRY_DISABLED: '1',
      FIELDBOOK_PAGES_BASE_PATH: basePath,
      FIELDBOOK_PAGES_IMAGE_ORIGINS: imageOrigins.join(' '),
    },
    execArgv: [],
    stdout: true,
    stderr: true,
  })
  // Its chatter is dropped, so that standard output holds only the log. Its errors still show.
  worker.stdout.resume()
  // Not piped, which would add listeners to the stream of a host.
  worker.stderr.setEncoding('utf8').on('data', (text: string) => writeMessage(process.stderr, text))
  serveApiOverPort(api)
  const [port] = await once(worker.on('exit', onExit), 'message')
  worker.on('error', (error) => report(`The console's pages failed. ${describeError(error)}`))
  const folder = join(root, '.next', 'static')
  const server = { port, basePath, imageOrigins }
  const pages = withEarlyTableHeaders(server, await preloadsIn(folder, basePath), forwardTo(server))
  return { worker, answer: await withStaticFiles(folder, pages) }
}
