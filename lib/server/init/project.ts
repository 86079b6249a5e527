import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs'
import { dirname, join, relative, sep } from 'node:path'

export interface Manifest {
  main?: string
  bin?: string | Record<string, string>
  exports?: unknown
  types?: string
  workspaces?: unknown
  scripts?: Record<string, string>
  dependencies?: Record<string, string>
}

/** What can be known of a project without running any of it. Paths are absolute. */
export interface Project {
  root: string
  /** The text of each source file that is not a test, without its comments. */
  sources: Map<string, string>
  /** By their folders. */
  manifests: Map<string, Manifest>
  /** All files that are not tests, of any kind. */
  files: string[]
}

const SOURCE = /(?<!\.d|\.min)\.[cm]?[jt]s$/
const TEST = /[._-](test|spec|mock|stories|cy)s?\.\w+$|(?<!\bmodels?)[\\/]tests?\.\w+$/
const SKIPPED_FOLDER = /^(\..*|node_modules|__\w+__|tests?|specs?|e2e|cypress|mocks)$/
/** Deeper down, these may be the names of features. */
const SKIPPED_BESIDE_MANIFEST = /^(dist|build|out|coverage|public|vendor|examples?|fixtures|docs)$/
const STRING_OR_COMMENT = /('(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"|`[^`]*`|\\.)|\/\/.*|\/\*[^]*?\*\//g
const LARGEST_SOURCE_BYTES = 1_000_000

/** Reads the folder, and the packages of its monorepo that it depends on. */
export function readProject(root: string): Project {
  const project: Project = { root, sources: new Map(), manifests: new Map(), files: [] }
  readFolder(project, root)
  // The loop also visits the manifests that it adds.
  for (const [folder, { dependencies = {} }] of project.manifests)
    for (const name of Object.keys(dependencies)) {
      const linked = workspacePackage(folder, name)
      if (linked && !project.manifests.has(linked)) readFolder(project, linked)
    }
  return project
}

function readFolder(project: Project, folder: string): void {
  const manifest = manifestIn(folder)
  if (manifest) project.manifests.set(folder, manifest)
  for (const entry of attempt(() => readdirSync(folder, { withFileTypes: true })) ?? []) {
    const path = join(folder, entry.name)
    if (entry.isDirectory()) {
      const isSkipped =
        SKIPPED_FOLDER.test(entry.name) || (manifest && SKIPPED_BESIDE_MANIFEST.test(entry.name))
      if (!isSkipped && !project.manifests.has(path)) readFolder(project, path)
    } else if (!TEST.test(path)) {
      project.files.push(path)
      if (SOURCE.test(entry.name)) project.sources.set(path, textOf(path).replace(STRING_OR_COMMENT, '$1'))
    }
  }
}

function workspacePackage(folder: string, name: string): string | undefined {
  if (name === 'fieldbook' || name === 'mongoose') return undefined
  const installed = foldersFrom(folder)
    .map((above) => join(above, 'node_modules', name))
    .find(existsSync)
  const real = installed && realpathSync(installed)
  return real?.split(sep).includes('node_modules') ? undefined : real
}

export function manifestIn(folder: string): Manifest | undefined {
  return attempt(() => JSON.parse(textOf(join(folder, 'package.json'))))
}

/** The folder, and each one above it. */
export function foldersFrom(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...foldersFrom(dirname(folder))]
}

/** Empty for a file that is missing, closed to us, or too large to be written by hand. */
export function textOf(file: string): string {
  return attempt(() => (statSync(file).size > LARGEST_SOURCE_BYTES ? '' : readFileSync(file, 'utf8'))) ?? ''
}

/** As the person in the project's folder would write it. */
export function shortPath(root: string, file: string): string {
  return relative(root, file).replaceAll(sep, '/')
}

function attempt<Result>(read: () => Result): Result | undefined {
  try {
    return read()
  } catch {
    return undefined
  }
}
