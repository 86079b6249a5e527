import { z } from 'zod'

/** Nothing else may reach the content security policy. */
const HOST = /^(https?:\/\/)?(\*\.(?=.+\.))?[a-z\d-]+(\.[a-z\d-]+)*(:\d{1,5})?\/?$/i

const withScheme = (host: string): string => (host.includes('://') ? host : `https://${host}`)
const isHost = (host: string): boolean => HOST.test(host) && URL.canParse(withScheme(host))

export const imageHosts = z
  .array(z.string().refine(isHost, 'must be a host such as cdn.example.com or *.example.com, with no path'))
  .optional()

/** The origins whose images the console may show. A host without a scheme stands for HTTPS. */
export function imageOriginsOf(hosts: string[] = [], publicUrls: string[] = []): string[] {
  const origins = [...hosts.map(withScheme), ...publicUrls].map((url) => new URL(url).origin)
  return [...new Set(origins)].filter(isHost)
}
