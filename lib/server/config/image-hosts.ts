import { z } from 'zod'
import type { Stores } from '../../collections/options/files.ts'

/** Nothing else may reach the content security policy. */
const HOST = /^(https?:\/\/)?(\*\.(?=.+\.))?[a-z\d-]+(\.[a-z\d-]+)*(:\d{1,5})?\/?$/i

const withScheme = (host: string): string => (host.includes('://') ? host : `https://${host}`)
const isHost = (host: string): boolean => HOST.test(host) && URL.canParse(withScheme(host))

export const imageHosts = z
  .array(z.string().refine(isHost, 'must be a host such as cdn.example.com or *.example.com, with no path'))
  .optional()

/** The origins whose images the console may show. A host without a scheme stands for HTTPS. */
export function imageOriginsOf(hosts: string[] = [], stores: Stores): string[] {
  const publicUrls = [...stores.values()].flatMap((store) => ('publicUrl' in store && store.publicUrl) || [])
  const origins = [...hosts.map(withScheme), ...publicUrls]
    .filter((url) => URL.canParse(url))
    .map((url) => new URL(url).origin)
  return [...new Set(origins)].filter(isHost)
}
