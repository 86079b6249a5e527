import { Decoder } from '../../fields/decoder.ts'
import { Encoder } from '../../fields/encoder.ts'
import { isPlainObject, joined, objectFrom, own, type Members } from '../../fields/objects.ts'
import { invalid, Refusal } from '../../errors.ts'
import type { StoredDocument } from '../../fields/bson/stored.ts'
import type { ObjectShape } from '../../protocol/shape.ts'
import type { DocType, UserDocument } from './definition.ts'
import { SYSTEM_NAMES } from './shape.ts'

const wholeEncoder = new Encoder({ secrets: true, undeclared: true })

/** The wire form of a stored document, secrets included. */
export function encodeWithSecrets(stored: StoredDocument, shape: ObjectShape): Members {
  return wholeEncoder.encode(stored, shape) as Members
}

/** A copy of a stored document for the user's own code, which sees everything. */
export function toUserDocument(stored: StoredDocument, shape: ObjectShape): UserDocument {
  const { _id, ...members } = encodeWithSecrets(stored, shape)
  return { id: _id, ...members }
}

/** What the user's code made of a document, as it is stored. System fields stay those of `previous`. */
export function fromUserDocument(
  document: UserDocument,
  shape: ObjectShape,
  previous: StoredDocument,
): StoredDocument {
  const system = objectFrom(SYSTEM_NAMES, (name) => own(previous, name))
  const members = objectFrom(Object.keys(document), (name) =>
    SYSTEM_NAMES.includes(name) ? undefined : document[name],
  )
  return joined(decodeTrusted(members, shape, previous), system)
}

/** The reverse of `encodeWithSecrets`. A value that is unchanged keeps its stored form. */
export function decodeTrusted(
  members: Members,
  shape: ObjectShape,
  previous: StoredDocument,
): StoredDocument {
  const decoder = new Decoder({ trusted: true }, wholeEncoder)
  const decoded = decoder.decode(asJson(members), shape, previous) as StoredDocument
  if (decoder.issues.length > 0) throw invalid(decoder.issues)
  return decoded
}

function asJson(value: unknown): unknown {
  return value === undefined ? undefined : JSON.parse(JSON.stringify(value))
}

/** The object that a constructor or an operation returned. */
export function returnedObject(value: unknown, what: string): Members {
  const json = asJson(value)
  if (!isPlainObject(json)) throw new Refusal('rejected', `${what} must return an object.`)
  const system = SYSTEM_NAMES.find((name) => Object.hasOwn(json, name))
  if (system) throw new Refusal('rejected', `${what} may not set the system field "${system}".`)
  return json
}

export function calculate(docType: DocType, name: string, document: UserDocument): unknown {
  const field = docType.calculatedFields?.[name]
  const inputs = objectFrom(
    field?.inputFields ?? [],
    (input) => own(document, input) ?? docType.fields[input]?.default,
  )
  return asJson(field?.value(inputs)) ?? null
}
