import type { Db } from 'mongodb'
import { unlessUnauthorized } from './storage.ts'

/** Whether the database user may take one of MongoDB's actions on a collection. */
export type Privileges = (
  action: 'find' | 'insert' | 'update' | 'remove' | 'listIndexes' | 'bypassDocumentValidation',
  collection: string,
  database?: string,
) => boolean

interface AuthInfo {
  authenticatedUsers: unknown[]
  authenticatedUserPrivileges?: {
    resource: { db?: string; collection?: string; anyResource?: boolean }
    actions: string[]
  }[]
}

export async function privilegesOf(db: Db): Promise<Privileges> {
  const status = await db.command({ connectionStatus: 1, showPrivileges: true }).catch(unlessUnauthorized)
  const { authenticatedUsers = [], authenticatedUserPrivileges: held } = (status?.authInfo ?? {}) as AuthInfo
  // With no user, the server checks nothing.
  if (authenticatedUsers.length === 0 || !held) return () => true
  return (action, collection, database = db.databaseName) =>
    held.some(
      ({ resource, actions }) =>
        (actions.includes(action) || actions.includes('anyAction')) &&
        (resource.anyResource ||
          // A privilege on every database leaves out MongoDB's own.
          ((resource.db === database || (resource.db === '' && database !== 'config')) &&
            (resource.collection === collection || resource.collection === ''))),
    )
}
