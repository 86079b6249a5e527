import { basename, isAbsolute } from 'node:path'
import { quote } from '../../collections/inferred/config-source.ts'
import { ENV_DIRECTIVE } from '../config/environment.ts'
import { MONGOOSE, type Binding, type Code, type Findings } from './findings.ts'
import { shortPath, type Project } from './project.ts'

interface Origin {
  /** The files of variables that must be read before the models load. */
  envFiles: string[]
  /** The lines about the database and the port. */
  settings: string[]
}

const WIDTH = 100
const READ_ONLY = 'policy: { create: false, patch: false, replace: false, delete: false }'

/** The text of `fieldbook.config.ts`. It imports nothing of ours, so the application builds without Fieldbook. */
export function configSource(project: Project, findings: Findings, { envFiles, settings }: Origin): string {
  const imports = new Imports(project)
  const steps = findings.steps.map((code) => imports.write(code))
  const entries = [
    ...(findings.isAll ? [imports.write([MONGOOSE])] : []),
    ...findings.models.flatMap(({ code, amendedIn, softDelete }) => {
      const options = [softDelete && `softDelete: ${quote(softDelete)}`, amendedIn && READ_ONLY].filter(
        Boolean,
      )
      if (options.length === 0) return findings.isAll ? [] : imports.write(code)
      const entry = `{ model: ${imports.write(code)}, ${options.join(', ')} }`
      return amendedIn
        ? `// Read-only until the schema has the hooks that ${quote(amendedIn)} gives it.\n    ${entry}`
        : entry
    }),
  ]
  const line = `  models: [${entries.join(', ')}],`
  const models =
    line.length > WIDTH ? ['  models: [', ...entries.map((one) => `    ${one},`), '  ],'] : [line]
  const directive = envFiles.map((file) => `${ENV_DIRECTIVE} ${shortPath(project.root, file)}`)
  const blocks = [
    [...directive, ...imports.lines(findings.imports)],
    steps,
    ['export default {', ...settings.map((one) => `  ${one}`), ...models, '}'],
  ]
  return `${blocks.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n')}\n`
}

/** Gives each binding a name that no other has. */
class Imports {
  readonly #project: Project
  /** By module, the local name of each export. */
  readonly #modules = new Map<string, Map<string, string>>()
  readonly #taken = new Set(['process'])
  /** What the project's TypeScript writes after the name of a file of its own. */
  readonly #extension: string

  constructor(project: Project) {
    this.#project = project
    const typed = [...project.sources].filter(([file]) => file.endsWith('ts'))
    const extensions = typed.map(([, text]) => /\bfrom ['"]\.[^'"]*(\.[jt]s)['"]/.exec(text)?.[1])
    this.#extension = extensions.find(Boolean) ?? ''
  }

  write(code: Code): string {
    return code.map((part) => (typeof part === 'string' ? part : this.#nameOf(part))).join('')
  }

  /** Packages come first, then `files` in their order, then the other files that the code has named. */
  lines(files: string[]): string[] {
    const named = [...this.#modules.keys()]
    return [...new Set([...named.filter((from) => !isAbsolute(from)), ...files, ...named])].map((from) => {
      const names = [...(this.#modules.get(from) ?? [])]
      const members = names.flatMap(([name, local]) =>
        name === 'default' ? [] : name === local ? name : `${name} as ${local}`,
      )
      const clauses = [
        this.#modules.get(from)?.get('default'),
        members.length > 0 && `{ ${members.join(', ')} }`,
      ]
      const clause = clauses.filter(Boolean).join(', ')
      return `import ${clause && `${clause} from `}${quote(this.#specifierOf(from))}`
    })
  }

  #nameOf({ from, name, prefix = '' }: Binding): string {
    const names = this.#modules.get(from) ?? new Map<string, string>()
    this.#modules.set(from, names)
    const wanted = name !== 'default' ? name : from === MONGOOSE.from ? from : prefix + nameFromFile(from)
    let local = names.get(name) ?? wanted
    for (let count = 2; !names.has(name) && this.#taken.has(local); count++) local = `${wanted}${count}`
    this.#taken.add(local)
    names.set(name, local)
    return local
  }

  #specifierOf(from: string): string {
    if (!isAbsolute(from)) return from
    const path = shortPath(this.#project.root, from)
      .replace(/\.ts$/, this.#extension)
      .replace(/\.([cm])ts$/, '.$1js')
    return path.startsWith('../') ? path : `./${path}`
  }
}

/** `BlogPost` for `blog-post.model.js`, or for `blog-post/index.js`. */
function nameFromFile(file: string): string {
  const [stem = ''] = basename(file.replace(/[\\/](index|model|schema)\.\w+$/, '')).split('.')
  const name = stem.replace(/(?:^|[\W_]+)(\w?)/g, (_all, letter: string) => letter.toUpperCase())
  return /^[A-Z]/.test(name) ? name : `Model${name}`
}
