import { readFileSync, statSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { z } from 'zod'
import { PlainError } from '../output/plain-error.ts'
import { configSchema } from './schema.ts'

const portMessage = 'must be a whole number from 0 to 65535'
export const portText = z
  .string()
  .regex(/^\d+$/, portMessage)
  .transform(Number)
  .refine((port) => port <= 65_535, portMessage)

const levels = ['debug', 'info', 'warn', 'error', 'silent'] as const

const variables = z.object({
  MONGODB_URI: z.string().optional(),
  DATABASE: z.string().optional(),
  FIELDBOOK_STATE_URI: z.string().optional(),
  PORT: portText.optional(),
  FIELDBOOK_BASE_PATH: configSchema.shape.basePath,
  FIELDBOOK_ADMIN_TOKEN: z.string().min(24, 'must have 24 characters or more').optional(),
  FIELDBOOK_ADMIN_EMAIL: z.string().optional(),
  FIELDBOOK_ADMIN_PASSWORD: z.string().optional(),
  FIELDBOOK_LOG_LEVEL: z.enum(levels, `must be one of ${levels.join(', ')}`).default('info'),
})

export type Environment = z.infer<typeof variables>

/** A comment, because a config's imports read their variables before any line of its own has run. */
export const ENV_DIRECTIVE = '// @fieldbook-env'

/** Names that an application uses too, for its own port and databases. */
const SHARED_NAMES = ['PORT', 'MONGODB_URI', 'DATABASE']
let leftToApplication: string[] = []

/** Adds the application's files of variables, which a config names. The first one wins. */
export function loadEnvFilesOf(configFile: string): void {
  const files = readFileSync(configFile, 'utf8')
    .split('\n')
    .filter((line) => line.startsWith(`${ENV_DIRECTIVE} `))
    .map((line) => resolve(dirname(configFile), line.slice(ENV_DIRECTIVE.length).trim()))
  if (files.length > 0) leftToApplication = SHARED_NAMES.filter((name) => !process.env[name])
  files.forEach(loadVariables)
}

function loadVariables(file: string): void {
  // Python's virtual environments are often folders named `.env`.
  if (statSync(file, { throwIfNoEntry: false })?.isDirectory() === false) process.loadEnvFile(file)
}

/** Adds `.env` to `process.env`, where the user's own code sees it too. What is already set stays. */
export function readEnvironment(): Environment {
  loadVariables('.env')
  return variablesWithout(leftToApplication)
}

/** In another program's server, which has its own port and loads its own files. */
export function readHostEnvironment(): Environment {
  return variablesWithout(['PORT'])
}

function variablesWithout(ignored: string[]): Environment {
  const set = Object.fromEntries(
    Object.entries(process.env).filter(([name, value]) => value !== '' && !ignored.includes(name)),
  )
  const parsed = variables.safeParse(set)
  if (parsed.success) return parsed.data
  throw new PlainError(
    parsed.error.issues.map(({ path, message }) => `${path.join('.')} ${message}.`).join('\n'),
  )
}
