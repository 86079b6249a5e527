import type { FileRule, UploadReply } from '../../protocol/files.ts'
import { formatBytes } from '../format.ts'
import { urls } from '../urls.ts'
import { ApiError, ensureOk, headersOf } from './api.ts'

/** Not by `fetch`, which does not tell how much of a body has been sent. */
export async function uploadFile(
  rule: FileRule,
  file: File,
  signal: AbortSignal,
  onProgress: (sentBytes: number) => void,
): Promise<UploadReply> {
  // The server would stop reading part of the way, which a browser reports as a lost connection.
  if (file.size > rule.maxBytes) {
    const _error = `This file is too large: it has ${formatBytes(file.size)}, and the most is ${formatBytes(rule.maxBytes)}.`
    throw new ApiError(413, { _code: 'too_large', _error })
  }
  const request = new XMLHttpRequest()
  request.open('POST', urls.file(rule, undefined, { filename: file.name }))
  for (const [name, value] of Object.entries(headersOf({ method: 'POST', body: file })))
    request.setRequestHeader(name, value)
  request.upload.onprogress = ({ loaded }) => onProgress(loaded)
  signal.addEventListener('abort', () => request.abort())
  await new Promise((resolve) => {
    request.onloadend = resolve
    request.send(file)
  })
  const { status, responseText } = request
  if (status === 0) {
    const isReadable = await file
      .slice(0, 1)
      .arrayBuffer()
      .then(Boolean, () => false)
    const _error = isReadable
      ? 'The connection was lost before the file had arrived.'
      : 'This cannot be read. It may be a folder, or a file that has been moved.'
    throw new ApiError(0, { _code: 'offline', _error })
  }
  return (await ensureOk(new Response(responseText, { status }))).json()
}
