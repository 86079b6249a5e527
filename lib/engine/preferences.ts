import { preferenceModel } from '../../models/preference.ts'
import { Refusal } from '../fields/refusal.ts'
import type { JsonObject } from '../protocol/json.ts'
import type { Call } from './call.ts'

const MOST_KEY_CHARACTERS = 300
const MOST_JSON_CHARACTERS = 50_000

export async function preferencesOf({ runtime, caller }: Call): Promise<JsonObject> {
  const found = await preferenceModel(runtime.store.connection).find({ ownerId: caller.id }).lean()
  return Object.fromEntries(found.map(({ key, json }) => [key, JSON.parse(json)]))
}

/** An undefined value removes the preference. */
export async function setPreference({ runtime, caller }: Call, key: string, value: unknown): Promise<void> {
  if (caller.kind === 'public') throw new Refusal('unauthenticated', 'Sign in to keep preferences.')
  const json: string | undefined = JSON.stringify(value)
  if (key.length > MOST_KEY_CHARACTERS || (json?.length ?? 0) > MOST_JSON_CHARACTERS) {
    throw new Refusal(
      'over_limit',
      `A preference may have ${MOST_JSON_CHARACTERS} characters, and its key ${MOST_KEY_CHARACTERS}.`,
    )
  }
  const Preferences = preferenceModel(runtime.store.connection)
  const filter = { ownerId: caller.id, key }
  await (json === undefined
    ? Preferences.deleteOne(filter)
    : Preferences.updateOne(filter, { json }, { upsert: true }))
}
