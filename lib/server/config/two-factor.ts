import type { Report } from '../../collections/collection.ts'
import { own } from '../../fields/objects.ts'
import type { ValidConfig } from './schema.ts'

const place = 'auth.twoFactor.requiredFor'

/** Reports the roles that cannot be meant. Answers with the ways round the rule that the config itself opens. */
export function checkTwoFactor(
  config: ValidConfig,
  compiledRoles: Iterable<string>,
  report: Report,
): string[] {
  const required = config.auth?.twoFactor?.requiredFor ?? []
  // A role that has a mistake of its own is not compiled.
  const roles = new Set([...compiledRoles, ...(config.roleTypes ?? []).map((role) => own(role, 'name'))])
  roles.delete('public')
  for (const [index, role] of required.entries()) {
    if (roles.has(role)) continue
    const message =
      role === 'public' ? 'a guest has no account to hold a second factor' : `there is no role "${role}"`
    report(`${place}[${index}]`, message, `Choose from: ${[...roles].join(', ')}.`)
  }
  if (required.length === 0) return []
  const gaps = [
    config.trustRoleHeaders && 'with trustRoleHeaders, a header gives any role with no second factor.',
    !required.includes('admin') && 'it lacks "admin", and an admin can act with any role.',
  ]
  return gaps.flatMap((gap) => (gap ? `${place} can be bypassed: ${gap}` : []))
}
