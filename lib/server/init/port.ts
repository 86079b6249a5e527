import { DEFAULT_PORT } from '../config/settings.ts'
import { textOf, type Project } from './project.ts'

const NAMES_PORT = /(?:(?:\b|_)port\b|\blisten\(|\blocalhost:|\s-p\b)[^\d\n]*(\d+)/gi
/** Their servers take port 3000 without being told. */
const FRAMEWORKS = ['next', 'nuxt', 'react-scripts']

/** A port for Fieldbook, if the application seems to use the default one. */
export function portBeside({ sources, manifests }: Project, envFiles: string[]): number | undefined {
  const packages = [...manifests.values()]
  const scripts = packages.flatMap((one) => Object.values(one.scripts ?? {}))
  const text = [...sources.values(), ...envFiles.map(textOf), ...scripts].join('\n')
  const taken = new Set([...text.matchAll(NAMES_PORT)].map(([, port]) => Number(port)))
  if (packages.some(({ dependencies }) => FRAMEWORKS.some((name) => dependencies?.[name])))
    taken.add(DEFAULT_PORT)
  let port = DEFAULT_PORT
  while (taken.has(port)) port++
  return port === DEFAULT_PORT ? undefined : port
}
