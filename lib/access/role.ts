import type { Collection } from '../collections/collection.ts'
import type { ApprovalRule } from '../protocol/approval-rule.ts'
import type { Caller } from '../protocol/manifest.ts'

export interface FieldRule {
  fieldsTreatment: 'whitelist' | 'blacklist'
  fields: string[]
  /** A hidden path that shows all the same, while it is being revealed. */
  revealed?: string
}

/** A `where`, which may hold `$me`, or a function that makes one for the caller. */
export type RowRule = Record<string, unknown> | ((caller: Caller) => Record<string, unknown>)

/** What one role may do with one collection. */
export interface Permission {
  read: boolean | FieldRule
  create: boolean
  patch: boolean
  replace: boolean
  delete: boolean
  operations: true | string[]
  rows?: RowRule
  needsApproval?: ApprovalRule
  /** May decide others' requests. */
  approve?: boolean
  /** Hidden paths that it may see for one document at a time. */
  reveal?: string[]
}

export interface Role {
  name: string
  /** Some of its writes wait for another person. */
  needsApproval?: boolean
  permissionOn(collection: Collection): Permission | undefined
}

export const ADMIN = 'admin'

export const ALL_PERMISSIONS: Permission = {
  read: true,
  create: true,
  patch: true,
  replace: true,
  delete: true,
  operations: true,
}

export const NO_PERMISSIONS: Permission = {
  read: false,
  create: false,
  patch: false,
  replace: false,
  delete: false,
  operations: [],
}

/** An admin may do everything that the policy allows, sees undeclared fields, and manages accounts. */
export function isAdmin(caller: Pick<Caller, 'roles'>): boolean {
  return caller.roles.includes(ADMIN)
}

export function roleOnAll(name: string, permission: Permission): Role {
  return { name, permissionOn: () => permission }
}

export function allowsOperation({ operations }: Permission, name: string): boolean {
  return operations === true || operations.includes(name)
}
