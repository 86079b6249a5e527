import { workerData } from 'node:worker_threads'
import { failureReply } from './mount/reply.ts'
import { describeError } from './output/describe-error.ts'
import { PlainError } from './output/plain-error.ts'
import { report } from './output/progress.ts'
import { openService, type Service } from './service.ts'
import { readSettings } from './config/read-settings.ts'

/** Next.js evaluates this module once for each route, and again at each reload. */
const shared = globalThis as { fieldbookService?: Promise<Service> }

/** The API as a Next.js route handler, set up from the working folder and the environment. */
export async function handleRequest(request: Request): Promise<Response> {
  // Under `fieldbook serve`, the API has already passed over this path.
  if (workerData?.pagesOnly) return failureReply(404, 'not_found', 'There is no such route.')
  const service = await (shared.fieldbookService ??= open(new URL(request.url).origin)).catch(() => undefined)
  if (!service) return failureReply(503, 'unavailable', 'Fieldbook could not start. Its log says why.')
  // Next.js does not say which version a request came in, so the oldest is assumed.
  return service.handler.fetch(request, { httpVersion: '1.0', hostRequest: request })
}

async function open(url: string): Promise<Service> {
  try {
    // Next.js does not say where it listens, and its default is every address.
    const settings = await readSettings({ host: '0.0.0.0' })
    if (settings.catalog.basePath)
      throw new PlainError('Plain Next.js cannot serve under a base path. Use "fieldbook serve".')
    const service = await openService(settings)
    await service.announce(url)
    return service
  } catch (error) {
    report(describeError(error))
    shared.fieldbookService = undefined
    throw error
  }
}
