import { preferenceModel } from '../../models/preference.ts'
import { Refusal } from '../errors.ts'
import type { JsonObject } from '../protocol/json.ts'
import type { Call } from './call.ts'
import { isDryRun, type Change } from './change/change.ts'

const MOST_KEY_CHARACTERS = 300
const MOST_JSON_CHARACTERS = 50_000
/** Every page comes with all of a person's preferences. */
const MOST_IN_ALL = { count: 5000, characters: 1_000_000 }

export async function preferencesOf({ runtime, caller }: Call): Promise<JsonObject> {
  const found = await preferenceModel(runtime.store.state.connection).find({ ownerId: caller.id }).lean()
  return Object.fromEntries(found.map(({ key, json }) => [key, JSON.parse(json)]))
}

/** An undefined value removes the preference. */
export async function setPreference(change: Change, key: string, value: unknown): Promise<void> {
  const { runtime, caller } = change
  if (caller.kind === 'public') throw new Refusal('unauthenticated', 'Sign in to keep preferences.')
  const json: string | undefined = JSON.stringify(value)
  if (key.length > MOST_KEY_CHARACTERS || (json?.length ?? 0) > MOST_JSON_CHARACTERS) {
    throw new Refusal(
      'over_limit',
      `A preference may have ${MOST_JSON_CHARACTERS} characters, and its key ${MOST_KEY_CHARACTERS}.`,
    )
  }
  const Preferences = preferenceModel(runtime.store.state.connection)
  const filter = { ownerId: caller.id, key }
  if (json !== undefined) {
    const [others = { count: 0, characters: 0 }] = await Preferences.aggregate<typeof MOST_IN_ALL>([
      { $match: { ownerId: caller.id, key: { $ne: key } } },
      { $group: { _id: null, count: { $sum: 1 }, characters: { $sum: { $strLenCP: '$json' } } } },
    ])
    if (others.count >= MOST_IN_ALL.count || others.characters + json.length > MOST_IN_ALL.characters) {
      throw new Refusal(
        'over_limit',
        `One person may keep ${MOST_IN_ALL.count} preferences, of ${MOST_IN_ALL.characters} characters in all.`,
      )
    }
  }
  if (isDryRun(change)) return
  await (json === undefined
    ? Preferences.deleteOne(filter)
    : Preferences.updateOne(filter, { json }, { upsert: true }))
}
