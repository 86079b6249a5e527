import { AsyncLocalStorage } from 'node:async_hooks'
import { compileRoles } from '../../access/role-types.ts'
import type { Report } from '../../collections/collection.ts'
import { checkSchema } from '../../collections/definitions.ts'
import { compileStores } from '../../collections/options/files.ts'
import type { Catalog } from '../../engine/call.ts'
import { defaultLimits } from '../../engine/limits.ts'
import { isPlainObject, objectFrom, own } from '../../fields/objects.ts'
import { messageOf } from '../../errors.ts'
import {
  coreEnumTypes,
  coreSchemaTypes,
  JsonotronInitialisationError,
  TypeSystem,
} from '../../types/index.ts'
import { compileCollections } from './collections.ts'
import { imageOriginsOf } from './image-hosts.ts'
import { checkOperationConditions } from './operation-conditions.ts'
import { checkReferenceConditions } from './reference-conditions.ts'
import { configSchema, type ValidConfig } from './schema.ts'
import { checkTwoFactor } from './two-factor.ts'

/** Outside every request and hook, so that what `onEvent` writes is nobody's effect. */
const runOutside = AsyncLocalStorage.snapshot()

export interface ConfigProblem {
  place: string
  message: string
  hint: string
}

export class ConfigError extends Error {
  readonly problems: ConfigProblem[]

  constructor(problems: ConfigProblem[]) {
    const lines = problems.map(
      ({ place, message, hint }) => `  ${place || 'config'}: ${message}\n    ${hint}`,
    )
    super(
      [`The config has ${problems.length} ${problems.length === 1 ? 'mistake' : 'mistakes'}:`, ...lines].join(
        '\n',
      ),
    )
    this.name = 'ConfigError'
    this.problems = problems
  }
}

/** Checks a config and compiles it, without a database. Throws one error that lists every mistake. */
export function compileConfig(unchecked: unknown): Catalog {
  if (!isPlainObject(unchecked)) {
    throw new ConfigError([
      { place: '', message: 'must be an object', hint: 'Write `export default { … }`.' },
    ])
  }
  const problems: ConfigProblem[] = []
  const report: Report = (place, message, hint) => void problems.push({ place, message, hint })
  checkSchema(configSchema, unchecked, '', report)
  // Go on with the settings that are sound, to find the mistakes in those too.
  const config = objectFrom(Object.keys(configSchema.shape), (key) =>
    configSchema.shape[key as keyof ValidConfig].safeParse(unchecked[key]).success
      ? unchecked[key]
      : undefined,
  ) as ValidConfig

  if (unchecked.mail !== undefined && own(unchecked.auth, 'publicUrl') === undefined)
    report(
      'auth.publicUrl',
      'is missing, and the links in mail need it',
      'Add the address that people open, such as https://admin.example.com.',
    )

  const limits = {
    ...defaultLimits,
    ...objectFrom(Object.keys(defaultLimits), (name) => own(config.limits, name)),
  }
  const types = compileTypes(config, report)
  const stores = compileStores(config.stores, report)
  const { collections, broken } = compileCollections(config, types, report)
  checkReferenceConditions(collections, limits, report)
  checkOperationConditions(collections, limits, report)
  const roles = compileRoles(config.roleTypes, { collections, broken, limits }, report)
  const warnings = checkTwoFactor(config, roles.keys(), report)
  if (problems.length > 0) throw new ConfigError(problems)
  const {
    title = 'Fieldbook',
    basePath = '',
    apiPrefix = '/api',
    trustRoleHeaders = false,
    readOnly = false,
    withCaller,
    onEvent,
  } = config
  const byName = new Map(collections.map((collection) => [collection.name, collection]))
  return {
    title,
    basePath: basePath.replace(/\/$/, ''),
    apiPrefix,
    trustRoleHeaders,
    mcp: config.mcp ?? false,
    readOnly,
    imageOrigins: imageOriginsOf(config.imageHosts, stores),
    limits,
    types,
    collections: byName,
    roles,
    stores,
    warnings,
    withCaller,
    // Awaited there too, since a query that it returns only starts then.
    onEvent: onEvent && ((event) => runOutside(async () => await onEvent(event))),
  }
}

/** A type of the config's takes the place of a core type with its name. */
function compileTypes(
  { enumTypes = [], schemaTypes = [], formatValidators }: ValidConfig,
  report: Report,
): TypeSystem {
  const names = [...enumTypes, ...schemaTypes].map((type) => own(type, 'name'))
  const core = {
    enumTypes: coreEnumTypes.filter(({ name }) => !names.includes(name)),
    schemaTypes: coreSchemaTypes.filter(({ name }) => !names.includes(name)),
  }
  try {
    return new TypeSystem({
      enumTypes: [...core.enumTypes, ...enumTypes],
      schemaTypes: [...core.schemaTypes, ...schemaTypes],
      formatValidators,
    })
  } catch (error) {
    const faults =
      error instanceof JsonotronInitialisationError
        ? error.errors
        : [{ typeName: undefined, message: messageOf(error) }]
    for (const { typeName, message } of faults) {
      const index = names.indexOf(typeName)
      const place =
        index < 0
          ? 'types'
          : index < enumTypes.length
            ? `enumTypes[${index}]`
            : `schemaTypes[${index - enumTypes.length}]`
      report(place, message, 'Correct the definition of the type.')
    }
    // Stand-ins that accept anything, so that the fields which use these types are not reported as well.
    const usable = [...new Set(names)].filter(
      (name) => typeof name === 'string' && /^[a-z_]\w*(\.[a-z_]\w*)?$/i.test(name),
    )
    const standIns = usable.map((name) => ({ name: String(name), jsonSchema: {} }))
    return new TypeSystem({ enumTypes: core.enumTypes, schemaTypes: [...core.schemaTypes, ...standIns] })
  }
}
