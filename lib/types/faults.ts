import type { Ajv, AnySchema, ErrorObject, ValidateFunction } from 'ajv'
import type { JsonSchema, ValidationError } from './definitions.ts'
import { isRecord } from './helpers.ts'
import { eitherOf, quoted, ruleInWords } from './rules.ts'

export type Path = (string | number)[]

/** One way in which a value fails its type. */
export interface Fault extends Omit<ValidationError, 'dataPath' | 'message'> {
  /** The value at fault. For a missing or unknown member, that member. */
  path: Path
  /** Such as `must be a number`. */
  predicate: string
}

export const IS_REQUIRED = 'is required'

/** The parameter in which each keyword names the member that it is about. */
const memberParameters = new Map([
  ['required', 'missingProperty'],
  ['dependencies', 'missingProperty'],
  ['additionalProperties', 'additionalProperty'],
  ['propertyNames', 'propertyName'],
])

function errorsOf(validate: ValidateFunction, value: unknown): ErrorObject[] {
  return validate(value) ? [] : (validate.errors ?? [])
}

/** A pointer does not say whether `0` is an index or a key; the value does. */
function pathOf(pointer: string, root: unknown): Path {
  let holder = root
  return pointer
    .split('/')
    .slice(1)
    .map((token) => {
      const key = token.replaceAll('~1', '/').replaceAll('~0', '~')
      const step = Array.isArray(holder) ? Number(key) : key
      holder = (holder as Record<string, unknown>)[key]
      return step
    })
}

function predicateOf({ keyword, params, data, schema, parentSchema }: ErrorObject): string {
  const rules: JsonSchema = isRecord(parentSchema) ? parentSchema : {}
  if (keyword === 'required') return IS_REQUIRED
  if (keyword === 'dependencies') return `is required when ${String(params.property)} is given`
  if (keyword === 'additionalProperties') return 'is not a known field'
  if (keyword === 'propertyNames') return 'is not an allowed name'
  if (keyword === 'additionalItems') return ruleInWords('maxItems', { maxItems: params.limit }) ?? ''
  if (keyword === 'oneOf') return 'must fit only one of the allowed forms, and fits several'
  if (keyword === 'pattern' && Array.isArray(rules.examples) && typeof rules.examples[0] === 'string') {
    return `must be written like ${quoted(rules.examples[0])}`
  }
  if (keyword === 'enum' && Array.isArray(schema) && typeof data === 'string') {
    const meant: unknown = schema.find(
      (value) => typeof value === 'string' && value.toLowerCase() === data.trim().toLowerCase(),
    )
    if (meant !== undefined) return `must be written ${quoted(meant)}`
  }
  return ruleInWords(keyword, rules) ?? 'is not allowed'
}

function faultOf(error: ErrorObject, path: Path): Fault {
  const { keyword, schemaPath, params } = error
  const member = memberParameters.get(keyword)
  return {
    keyword,
    schemaPath,
    params,
    path: member ? [...path, String(params[member])] : path,
    predicate: predicateOf(error),
  }
}

/** The trials behind a summing-up error. Ajv lists their errors just before it, with nothing to tell them by. */
function trialsBehind(ajv: Ajv, { keyword, schema, data, params }: ErrorObject): ErrorObject[][] {
  const trial = (inner: unknown, value: unknown): ErrorObject[] =>
    errorsOf(ajv.compile(inner as AnySchema), value)
  if (keyword === 'contains') return (data as unknown[]).map((item) => trial(schema, item))
  if (keyword === 'propertyNames') return [trial(schema, params.propertyName)]
  if (keyword !== 'anyOf' && keyword !== 'oneOf') return []
  const secondFit = (params.passingSchemas as number[] | null | undefined)?.[1]
  return (schema as unknown[]).slice(0, secondFit).map((branch) => trial(branch, data))
}

/** The error which shows that a branch was not the one meant: the wrong kind of value, or the wrong tag. */
function mismatchIn(errors: ErrorObject[]): ErrorObject | undefined {
  return errors.find(({ keyword, instancePath, schema }) => {
    if (instancePath === '') return ['type', 'const', 'enum'].includes(keyword)
    const isTag = keyword === 'const' || (keyword === 'enum' && (schema as unknown[]).length === 1)
    return isTag && instancePath.lastIndexOf('/') === 0
  })
}

/** Speaks of the branch that was most likely meant, rather than of all. */
function unionFaults(ajv: Ajv, error: ErrorObject, trials: ErrorObject[][], path: Path): Fault[] {
  const [closest] = trials.filter((errors) => !mismatchIn(errors)).sort((a, b) => a.length - b.length)
  if (closest) return explain(ajv, closest, error.data, path)
  const mismatches = trials.flatMap((errors) => mismatchIn(errors) ?? [])
  const deepest = mismatches.find(({ instancePath }) => instancePath !== '')?.instancePath ?? ''
  const choices = mismatches
    .filter(({ instancePath }) => instancePath === deepest)
    .map((mismatch) => predicateOf(mismatch).replace(/^must be /, ''))
  const predicate = `must be ${eitherOf([...new Set(choices)])}`
  return [{ ...faultOf(error, [...path, ...pathOf(deepest, error.data)]), predicate }]
}

function explain(ajv: Ajv, errors: ErrorObject[], value: unknown, base: Path): Fault[] {
  const groups: Fault[][] = []
  let end = errors.length
  for (let error = errors[--end]; error; error = errors[--end]) {
    // The errors of the `then` or `else` say it all.
    if (error.keyword === 'if') continue
    const path = [...base, ...pathOf(error.instancePath, value)]
    const trials = trialsBehind(ajv, error)
    end -= trials.reduce((count, trial) => count + trial.length, 0)
    const fitsNoBranch =
      error.keyword === 'anyOf' || (error.keyword === 'oneOf' && !error.params.passingSchemas)
    groups.push(fitsNoBranch ? unionFaults(ajv, error, trials, path) : [faultOf(error, path)])
  }
  return groups.reverse().flat()
}

/** Drops repeats, and faults that only follow from a plainer one of the same value. */
function withoutEchoes(faults: Fault[]): Fault[] {
  const failed = new Set(faults.map(({ path, keyword }) => JSON.stringify([path, keyword])))
  const said = new Set<string>()
  return faults.filter(({ path, keyword, predicate }) => {
    const follows = (cause: string): boolean => keyword !== cause && failed.has(JSON.stringify([path, cause]))
    const saying = JSON.stringify([path, predicate])
    if (follows('type') || (keyword === 'pattern' && follows('format')) || said.has(saying)) return false
    said.add(saying)
    return true
  })
}

/** Every fault of a value, each once. `ajv` must have the options `allErrors` and `verbose`. */
export function faultsOf(ajv: Ajv, validate: ValidateFunction, value: unknown, base: Path = []): Fault[] {
  const errors = errorsOf(validate, value)
  return errors.length === 0 ? [] : withoutEchoes(explain(ajv, errors, value, base))
}

function accessorOf(path: Path): string {
  const stepOf = (step: string | number): string => {
    if (typeof step === 'number') return `[${step}]`
    return /^[a-z_$][\w$]*$/i.test(step) ? `.${step}` : `['${step.replace(/['\\]/g, '\\$&')}']`
  }
  return path.map(stepOf).join('')
}

export function validationErrorOf({ path, predicate, keyword, schemaPath, params }: Fault): ValidationError {
  const subject = accessorOf(path).replace(/^\./, '') || 'The value'
  const dataPath = accessorOf(memberParameters.has(keyword) ? path.slice(0, -1) : path)
  // The parameters of `enum` and `const` are the type's own values, which a caller must not be able to change.
  return {
    keyword,
    dataPath,
    schemaPath,
    params: structuredClone(params),
    message: `${subject} ${predicate}.`,
  }
}
