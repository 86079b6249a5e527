import { Refusal } from '../../../errors.ts'
import type { StoredDocument } from '../../../fields/bson/stored.ts'
import { valueAt } from '../../../fields/objects.ts'
import { editsBetween, overlaps, type Edit } from '../../../fields/patches/edits.ts'
import { hashFormOf } from '../../secrets/credentials.ts'
import { opened, type LoadedModel } from '../opened.ts'

const PASSWORD = /^(hashed|encrypted|user)?_?(pass(word|wd)?|pwd?)_?(hash|digest)?$/i
const SPEAKS_OF_PASSWORD = /passw(or)?d|pwd|(^|\.)(pass|pw)$/i

/**
 * A save hook that hashes without asking `isModified` does no harm in an application that saves a user only once.
 * In an edit it would hash the hash, and lock that user out. `expected` are the changes that no hook made.
 */
export function refuseRehashed(
  loaded: LoadedModel,
  stored: StoredDocument,
  result: StoredDocument,
  expected: Edit[],
): void {
  // A hook may take the new password from another path, or from a virtual.
  if (expected.some(({ path }) => SPEAKS_OF_PASSWORD.test(path.join('.')))) return
  for (const { path, from, to } of editsBetween(stored, result)) {
    const name = path.at(-1) ?? ''
    const isReplaced = PASSWORD.test(name) && hashFormOf(from, name) && hashFormOf(to, name)
    if (!isReplaced || expected.some((edit) => overlaps(edit.path, path))) continue
    // An encrypted value can look like a hash, and is sealed anew by each save.
    if (valueAt(opened(loaded, stored), path) !== from) continue
    throw new Refusal(
      'rejected',
      `A hook of the model would replace the hash in "${path.join('.')}", although no password was set, and its user could no longer sign in. A developer can have the hook ask isModified('${name}') first.`,
    )
  }
}
