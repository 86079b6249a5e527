import type { MiddlewareHandler } from 'hono'
import { refuseUnderHostSignIn } from '../../auth/accounts.ts'
import type { HttpEnv } from '../context.ts'
import type { Route } from '../route.ts'

const guard: MiddlewareHandler<HttpEnv> = (c, next) => {
  refuseUnderHostSignIn(c.env.auth)
  return next()
}

/** For a route about Fieldbook's own users, passwords or sessions, which `auth.identify` turns off. */
export function ownAccountsOnly(route: Route): Route {
  return {
    ...route,
    middleware: [guard, ...(route.middleware ?? [])],
    documentedTo: (manifest) => !manifest.hostSignIn && (route.documentedTo?.(manifest) ?? true),
  }
}
