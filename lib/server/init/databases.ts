// Where the application finds its database. A URI is never printed, nor written if it may hold a credential.
import { existsSync } from 'node:fs'
import { basename, join, sep } from 'node:path'
import { parseEnv } from 'node:util'
import { quote } from '../../collections/inferred/config-source.ts'
import { holdsNoCredential, namesDatabase } from '../database/uri.ts'
import type { Opened } from './findings.ts'
import { foldersFrom, manifestIn, shortPath, textOf, type Project } from './project.ts'

/** A variable, a URI in the code, or a variable with such a URI as its default. */
export interface Candidate {
  variable?: string
  literal?: string
  /** What it comes to here and now. */
  uri?: string
  /** Where it is set, or else where it is named. */
  place: string
}

const URI = /^mongodb(\+srv)?:\/\//
const ENV_FILE = /^(\.env(\.(development|dev))?(\.local)?|(config|variables|dev|development|local)\.env)$/
const READS_VARIABLE = /(?:\benv\.|\benv\[['"]|\.get(?:OrThrow)?(?:<\w+>)?\(['"])([A-Z][A-Z\d_]*)\b['"\])!]*/
const LITERAL = /['"`](mongodb(?:\+srv)?:\/\/[^'"`\s$]+)['"`]/
const MENTION = new RegExp(
  String.raw`${READS_VARIABLE.source}(?:\s*(?:\|\||\?\?|,)\s*${LITERAL.source})?|${LITERAL.source}`,
  'g',
)
const URI_NAME = /MONGO\w*(URI|URL|CONNECTION|STRING)|^MONGO(DB)?$|^(DB|DATABASE)_(URI|URL|CONNECTION\w*)$/
const CONNECTS = /\b(connect|createConnection|forRoot(Async)?)\(/
const DB_NAME = /[{,]\s*dbName\s*(?::([^,}\n]+)|[,}])/
const PLACEHOLDER = /<\w+>|\$\{|[:/@]\$[A-Z]/
const OTHER_PURPOSE = /TEST|PROD|STAG|E2E|BACKUP|ANALYTICS|LOG(S|_|$)|SESSION|REPLICA|LEGACY/

/** Those of a developer's machine, the one that wins first: the project's own, then its monorepo's. */
export function findEnvFiles({ root, files, sources, manifests }: Project): string[] {
  const folders = foldersFrom(root)
  const top = folders.findIndex(
    (folder) => manifestIn(folder)?.workspaces ?? existsSync(join(folder, 'pnpm-workspace.yaml')),
  )
  const depth = (file: string): number => shortPath(root, file).split('/').length
  const rank = (file: string): number =>
    (file.endsWith('.local') ? 0 : 2) + (/\.dev/.test(basename(file)) ? 0 : 1)
  // A front end's variables, such as its PORT, are not the application's.
  const others = [...manifests.keys()].filter(
    (folder) =>
      ![...sources].some(([file, text]) => file.startsWith(folder + sep) && /mongoose/i.test(text)) &&
      folder !== root,
  )
  const own = files.filter(
    (file) => ENV_FILE.test(basename(file)) && !others.some((folder) => file.startsWith(folder + sep)),
  )
  const above = folders
    .slice(1, top + 1)
    .flatMap((folder) => ['.env.local', '.env'].map((name) => join(folder, name)))
  return [...own.sort((a, b) => depth(a) - depth(b) || rank(a) - rank(b)), ...above].filter(textOf)
}

/** The variables that the application runs with. */
export function variablesOf(envFiles: string[]): NodeJS.ProcessEnv {
  return Object.assign({}, ...envFiles.toReversed().map((file) => parseEnv(textOf(file))), process.env)
}

/** The likeliest comes first. */
export function findDatabases(project: Project, envFiles: string[], opened: Opened | undefined): Candidate[] {
  const { root, sources, files } = project
  const variables = variablesOf(envFiles)
  const settings = files.filter((file) =>
    /(^|\/)config\/(default|development|config)\.json$/.test(shortPath(root, file)),
  )
  const mentions = [...sources, ...settings.map((file) => [file, textOf(file)] as const)].flatMap(
    ([file, text]) =>
      [...spellOutVariables(text).matchAll(MENTION)].map(
        ({ 1: variable, 2: fallback, 3: alone, index, input }) => ({
          variable,
          literal: fallback ?? alone,
          place: shortPath(root, file),
          weight: CONNECTS.test(input.slice(Math.max(0, index - 20), index))
            ? 4
            : CONNECTS.test(text)
              ? 3
              : 2,
        }),
      ),
  )

  const names = new Set([...mentions.flatMap(({ variable }) => variable ?? []), ...Object.keys(variables)])
  const scored = [...names].flatMap((variable) => {
    const uses = mentions.filter((mention) => mention.variable === variable)
    const literal = uses.find((use) => use.literal)?.literal
    const value = variables[variable]
    if (value ? !URI.test(value) : !literal && !URI_NAME.test(variable)) return []
    const file = envFiles.find((one) => variable in parseEnv(textOf(one)))
    const setIn = variable in process.env ? 'the environment' : file && shortPath(root, file)
    // The shell's variables may be those of any other program.
    if (uses.length === 0 && !file && variable !== 'MONGODB_URI') return []
    const place = value ? `set in ${setIn}` : `not set; read in ${uses[0]?.place ?? setIn}`
    const uri = value || literal
    const weight = Math.max(0, ...uses.map((use) => use.weight))
    return {
      variable,
      literal,
      uri,
      place,
      score: weight + (uri ? 3 : 0) - (OTHER_PURPOSE.test(variable) ? 4 : 0),
    }
  })
  const literals = mentions.flatMap(({ variable, literal, place, weight }) =>
    variable ? [] : { literal, uri: literal, place, score: weight },
  )
  const scoreOf = ({ uri, score }: { uri?: string; score: number }): number =>
    score + (opened && uri === opened.uri ? 10 : 0)
  return [...scored, ...literals].sort((a, b) => scoreOf(b) - scoreOf(a))
}

/** `const { A } = process.env` reads `env.A`. */
function spellOutVariables(text: string): string {
  return text.replace(/\{([^{}]*)\}\s*=\s*process\.env\b(?![.[])/g, (_all, names: string) =>
    names.replace(/\b[A-Z]\w*/g, 'env.$&').replaceAll('=', '||'),
  )
}

/** The config's lines about the database, and what would still keep `serve` from the one that the application uses. */
export function settleDatabase(
  project: Project,
  taken: Candidate | undefined,
  opened: Opened | undefined,
): { lines: string[]; obstacle?: string } {
  const { variable, literal } = taken ?? {}
  const uri = (opened ?? taken)?.uri
  const terms = [
    variable && `process.env.${variable}`,
    literal && holdsNoCredential(literal) && quote(literal),
  ]
  const value = terms.filter(Boolean).join(' || ')
  const option = opened ? opened.dbName && { code: quote(opened.dbName) } : dbNameOption(project)
  // Mongoose takes "test" where nothing names a database.
  const name = option ? option.code : uri && !namesDatabase(uri) && quote('test')
  const lines = [
    opened
      ? '// The database is the one that the models connect to.'
      : `database: ${value || 'process.env.MONGODB_URI'},`,
    ...(name ? [`databaseName: ${name},`] : []),
  ]

  const overruling = ['MONGODB_URI', 'DATABASE'].find((one) => process.env[one])
  const remedy = 'Give the whole URI with --database.'
  const obstacles = [
    overruling &&
      process.env[overruling] !== uri &&
      `${overruling} is set in the environment, and Fieldbook prefers it to the config. ${remedy}`,
    !uri &&
      `Set ${variable ?? 'MONGODB_URI'} before you serve, or Fieldbook starts an empty database of its own.`,
    !opened &&
      uri &&
      uri === literal &&
      !holdsNoCredential(uri) &&
      `It may hold a password, so it was not copied. ${remedy}`,
    uri && PLACEHOLDER.test(uri) && `It has a placeholder that the application fills in. ${remedy}`,
    option &&
      !option.code &&
      'The application connects with a dbName that could not be read. Add it to the config as databaseName.',
  ]
  return { lines, obstacle: obstacles.find(Boolean) || undefined }
}

/** The `dbName` that the application connects with, as code for the config where it can be read. */
function dbNameOption({ sources }: Project): { code?: string } | undefined {
  const text = [...sources.values()].find((one) => CONNECTS.test(one) && DB_NAME.test(one))
  if (!text) return undefined
  const expression = DB_NAME.exec(text)?.[1]?.trim() ?? 'dbName'
  const constant = /^\w+$/.test(expression) && new RegExp(`\\bconst ${expression}\\s*=(.*)`).exec(text)?.[1]
  const source = (constant || expression).replace(READS_VARIABLE, ' $1 ')
  const [, variable] = READS_VARIABLE.exec(constant || expression) ?? []
  const [, literal] = /(?:^|\|\||\?\?)\s*['"]([\w-]+)['"];?\s*$/.exec(source) ?? []
  const terms = [variable && `process.env.${variable}`, literal && quote(literal)].filter(Boolean)
  return { code: /[`+]|\s\?\s/.test(source) ? undefined : terms.join(' || ') || undefined }
}
