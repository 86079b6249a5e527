import { createReadStream } from 'node:fs'
import { request as httpRequest, type IncomingMessage } from 'node:http'
import { request as httpsRequest } from 'node:https'
import { pipeline } from 'node:stream'
import { text } from 'node:stream/consumers'
import type { S3Settings } from '../../../collections/options/stores.ts'
import { messageOf, Refusal } from '../../../errors.ts'
import { canRun, servingOf } from '../media-types.ts'
import type { FileStore } from './file-store.ts'

const DEFAULT_REGION = 'us-east-1'
const IDLE_MS = 60_000

/** The addresses that an object's key may follow. Fieldbook itself uses the first. */
export function bucketUrls({ endpoint, bucket, region = DEFAULT_REGION }: S3Settings): string[] {
  const services = endpoint
    ? [endpoint.replace(/\/$/, '')]
    : [`https://s3.${region}.amazonaws.com`, 'https://s3.amazonaws.com']
  return services.flatMap((service) => [`${service}/${bucket}`, service.replace('//', `//${bucket}.`)])
}

interface Sending {
  headers?: Record<string, string>
  /** The path of the file that is the body. */
  file?: string
  signal?: AbortSignal
}

export function s3Store(settings: S3Settings): FileStore {
  const { accessKeyId, secretAccessKey, region = DEFAULT_REGION } = settings

  /** Not `fetch`, which keeps a copy of a body for redirects, and unpacks what was stored compressed. */
  async function send(method: string, key: string, sending: Sending = {}): Promise<IncomingMessage> {
    const { AwsV4Signer } = await import('aws4fetch')
    const { file, signal } = sending
    const { url, headers } = await new AwsV4Signer({
      method,
      url: `${bucketUrls(settings)[0]}/${key.split('/').map(encodeURIComponent).join('/')}`,
      headers: sending.headers,
      accessKeyId,
      secretAccessKey,
      region,
      service: 's3',
    }).sign()
    const options = { method, headers: Object.fromEntries(headers), timeout: IDLE_MS }
    return new Promise<IncomingMessage>((resolve, reject) => {
      const request = (url.protocol === 'https:' ? httpsRequest : httpRequest)(url, options, (reply) => {
        // From here on the pace is that of whoever downloads.
        request.setTimeout(0)
        resolve(reply)
      })
      request.on('error', reject).on('timeout', () => request.destroy(new Error('it did not answer')))
      // Once the body has gone the answer is awaited, or the object could appear after its removal.
      if (file)
        pipeline(createReadStream(file, { signal }), request, (error) => error && request.destroy(error))
      else request.end()
    }).catch((error: unknown) => {
      throw new Refusal('unavailable', `S3 cannot be reached: ${messageOf(error)}.`)
    })
  }

  async function expect(statuses: number[], sent: Promise<IncomingMessage>): Promise<IncomingMessage> {
    const reply = await sent
    if (statuses.includes(reply.statusCode ?? 0)) return reply
    const [, cause = reply.statusMessage] = /<Code>(\w+)</.exec(await text(reply)) ?? []
    throw new Refusal(
      'unavailable',
      `S3 answered ${reply.statusCode} (${cause}). Check the store's settings.`,
    )
  }

  return {
    async put({ key, type, size }, file, signal) {
      const headers = {
        'content-length': String(size),
        'content-type': servingOf(type).contentType,
        ...(canRun(type) && { 'content-disposition': 'attachment' }),
      }
      await text(await expect([200], send('PUT', key, { headers, file, signal })))
    },
    async find(key) {
      const { statusCode, headers } = (await expect([200, 404], send('HEAD', key))).resume()
      if (statusCode === 404) return undefined
      return {
        size: Number(headers['content-length']),
        version: headers.etag ?? '',
        writtenAt: new Date(headers['last-modified'] ?? 0),
        async *read(start, end) {
          const isWhole = end - start === Number(headers['content-length'])
          const range = { range: `bytes=${start}-${end - 1}` }
          yield* await expect([isWhole ? 200 : 206], send('GET', key, isWhole ? {} : { headers: range }))
        },
      }
    },
    async remove({ key }) {
      await text(await expect([200, 204, 404], send('DELETE', key)))
    },
  }
}
