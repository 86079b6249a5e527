import type { Caller } from '../protocol/manifest.ts'

/** What a caller's credential tells besides. It is kept apart, since the team's code and the manifest get the caller. */
export interface Backing {
  /** The ids of the people who hold the credential, such as the maker of an API key. */
  people: string[]
  /** Its roles came with the request, so they cannot be looked up again later. */
  isVouchedFor?: boolean
}

const backings = new WeakMap<Caller, Backing>()

export function backedBy(caller: Caller, backing: Backing): Caller {
  backings.set(caller, backing)
  return caller
}

export function backingOf(caller: Caller): Backing {
  const { people = [], isVouchedFor } = backings.get(caller) ?? {}
  return { people: [...new Set([caller.id, ...people])], isVouchedFor }
}

/** The admin token and a gateway are nobody, and stand for whom they name. */
export function holdersOf(caller: Caller): string[] {
  return backingOf(caller).people.filter((id) => id !== 'admin-token' && id !== 'gateway')
}
