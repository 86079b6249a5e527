import { z } from 'zod'
import type { Collection, Report } from '../collections/collection.ts'
import { checkFieldPath, checkSchema, didYouMean } from '../collections/definitions.ts'
import { declaredShapeOf } from '../collections/secrets/guesses.ts'
import { isPlainObject } from '../fields/objects.ts'
import { messageOf } from '../errors.ts'
import { parseWhere, type FilterLimits } from '../query/where.ts'
import { compileApprovalRule, needsApprovalOption } from './approval-rules.ts'
import { checkReveals } from './reveal-rules.ts'
import {
  ADMIN,
  ALL_PERMISSIONS,
  NO_PERMISSIONS,
  roleOnAll,
  type Permission,
  type Role,
  type RowRule,
} from './role.ts'

const flag = z.boolean().optional()
const names = z.array(z.string())

const docPermission = z.strictObject({
  query: z
    .union([
      z.boolean(),
      z.strictObject({ fieldsTreatment: z.enum(['whitelist', 'blacklist']), fields: names }),
    ])
    .optional(),
  update: z
    .union([
      z.boolean(),
      z.strictObject({ patch: flag, operations: z.union([z.boolean(), names]).optional() }),
    ])
    .optional(),
  create: flag,
  delete: flag,
  replace: flag,
  rows: z
    .custom<RowRule>(
      (rule) => isPlainObject(rule) || typeof rule === 'function',
      'must be a condition or a function',
    )
    .optional(),
  needsApproval: needsApprovalOption,
  approve: flag,
  reveal: names.optional(),
})

export const roleTypeDefinition = z.strictObject({
  name: z.string().regex(/^[^\s,]+$/, 'must be a name with no space or comma'),
  title: z.string().optional(),
  description: z.string().optional(),
  docPermissions: z.union([z.boolean(), z.record(z.string(), z.union([z.boolean(), docPermission]))]),
})

export interface RoleContext {
  collections: Collection[]
  /** The keys of collections that have mistakes of their own, and so cannot be checked against. */
  broken: string[]
  limits: FilterLimits
}

export function compileRoles(
  roleTypes: unknown[] | undefined,
  context: RoleContext,
  report: Report,
): Map<string, Role> {
  const roles = new Map([[ADMIN, roleOnAll(ADMIN, { ...ALL_PERMISSIONS, approve: true })]])
  if (!roleTypes?.length) {
    return roles
      .set('editor', roleOnAll('editor', ALL_PERMISSIONS))
      .set('viewer', roleOnAll('viewer', { ...NO_PERMISSIONS, read: true }))
  }
  for (const [index, roleType] of roleTypes.entries()) {
    const place = `roleTypes[${index}]`
    if (!checkSchema(roleTypeDefinition, roleType, place, report)) continue
    const { name, docPermissions } = roleType
    if (name === ADMIN && docPermissions !== true) {
      report(
        `${place}.name`,
        'the admin role always has every permission',
        'Give a limited role another name.',
      )
    } else if (name !== ADMIN && roles.has(name))
      report(`${place}.name`, `"${name}" is declared twice`, 'Rename one.')
    else if (name === ADMIN) continue
    else if (typeof docPermissions === 'boolean')
      roles.set(name, roleOnAll(name, docPermissions ? ALL_PERMISSIONS : NO_PERMISSIONS))
    else {
      const permissions = permissionsOf(docPermissions, context, `${place}.docPermissions`, report)
      if (name === 'public' && [...permissions.values()].some(({ reveal }) => reveal?.length))
        report(
          `${place}.docPermissions`,
          'guests cannot reveal a field',
          'Give `reveal` to a role that signs in.',
        )
      const needsApproval = [...permissions.values()].some((permission) => permission.needsApproval)
      roles.set(name, { name, needsApproval, permissionOn: (collection) => permissions.get(collection.name) })
    }
  }
  return roles
}

function permissionsOf(
  declared: Record<string, boolean | z.infer<typeof docPermission>>,
  { collections, broken, limits }: RoleContext,
  place: string,
  report: Report,
): Map<string, Permission> {
  const permissions = new Map<string, Permission>()
  for (const [key, granted] of Object.entries(declared)) {
    const at = `${place}.${key}`
    const collection = collections.find((one) => one.key === key)
    if (!collection) {
      const hint = didYouMean(
        key,
        collections.map((one) => one.key),
      )
      if (!broken.includes(key)) report(at, 'is not a doc type, a resource or a model', hint)
      continue
    }
    if (typeof granted === 'boolean') {
      permissions.set(collection.name, granted ? ALL_PERMISSIONS : NO_PERMISSIONS)
      continue
    }
    const { query = false, update = false, create = false, replace = false, rows, reveal } = granted
    const { patch = false, operations = false } =
      typeof update === 'object' ? update : { patch: update, operations: update }
    // A misspelt field in a blacklist would leave the real one showing.
    for (const path of typeof query === 'object' ? query.fields : []) {
      if (path !== 'id') checkFieldPath(collection, path, `${at}.query.fields`, report)
    }
    if (isPlainObject(rows)) checkRows(rows, collection, limits, `${at}.rows`, report)
    const permission = { read: query, create, patch, replace, delete: granted.delete ?? false, rows, reveal }
    checkReveals(collection, permission, `${at}.reveal`, report)
    const needsApproval = compileApprovalRule(
      granted.needsApproval,
      collection,
      limits,
      `${at}.needsApproval`,
      report,
    )
    permissions.set(collection.name, {
      ...permission,
      operations: operations || [],
      needsApproval,
      approve: granted.approve,
    })
  }
  return permissions
}

function checkRows(
  rows: unknown,
  { shape }: Collection,
  limits: FilterLimits,
  place: string,
  report: Report,
): void {
  try {
    parseWhere(rows, { view: { shape: declaredShapeOf(shape), undeclared: false }, limits, isRowRule: true })
  } catch (error) {
    report(place, messageOf(error), 'Write it as you would the `where` of a list.')
  }
}
