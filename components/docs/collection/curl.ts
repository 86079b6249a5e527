import type { ExampleRequest } from './example-requests'

export interface CurlSetting {
  origin: string
  /** The key of the document to use. */
  documentKey: string
  dryRun: boolean
  /** False where anyone may call. */
  needsToken: boolean
}

/** Nothing is special inside single quotes, so stored text can never become a command. */
function quote(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`
}

/** A command for a POSIX shell. */
export function curlOf({ method, path, query = {}, body }: ExampleRequest, setting: CurlSetting): string {
  const isRead = method === 'GET'
  const url = setting.origin + path.replace('{id}', () => encodeURIComponent(setting.documentKey))
  const parameters = Object.entries(query).map(
    ([name, value]) => `${name}=${typeof value === 'string' ? value : JSON.stringify(value)}`,
  )
  const verb = isRead ? (parameters.length > 0 ? ' -G' : '') : ` -X ${method}`
  return [
    `curl${verb} ${quote(setting.dryRun && !isRead ? `${url}?dryRun=true` : url)}`,
    ...(setting.needsToken ? ['-H "Authorization: Bearer $FIELDBOOK_TOKEN"'] : []),
    ...parameters.map((parameter) => `--data-urlencode ${quote(parameter)}`),
    ...(body === undefined
      ? []
      : ["-H 'Content-Type: application/json'", `-d ${quote(JSON.stringify(body))}`]),
  ].join(' \\\n  ')
}
