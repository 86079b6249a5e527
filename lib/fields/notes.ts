import type { Field, Shape } from '../protocol/shape.ts'
import type { StoredDocument } from './bson/stored.ts'

/** The documents of another collection that point at this one. */
export interface Lookup {
  /** The other collection's key. */
  from: string
  localField: string
  foreignField: string
  match?: StoredDocument
  gives: 'many' | 'one' | 'count'
}

/** What only the server knows of a field or a shape. */
export interface Notes {
  /** Dotted paths that a calculated value is made from. It is hidden when one of them is. */
  inputs?: string[]
  /** Where a copy of a calculated value is stored, so that it can be filtered and sorted. */
  storedAt?: string
  lookup?: Lookup
  /** The name of the store that has the file which this value names. */
  store?: string
  /** An inferred map has keys that a dotted path cannot name, and so a Mongoose map cannot hold. */
  hasOddKeys?: boolean
  /** The model shows this value through a getter. */
  hasGetter?: boolean
  /** The config exempts it from the guess that it is secret. */
  isReadable?: boolean
  /** It seems to be a credential, whether or not it is readable. */
  isCredential?: boolean
  /** On a list with a setter: the text that it takes in the place of these items, if any. */
  forSetter?(items: unknown[]): unknown
  /** Given this field's path in a document, the path whose value a person must repeat here. */
  confirms?(path: string): string
  /** The system sets it, but an imported row may bring its own. */
  isImportable?: boolean
  /** An id or a discriminator, without which a document cannot be addressed or understood. */
  alwaysVisible?: boolean
  /** A schema's `onDelete` that is none of ours. It may be a plugin's. */
  unknownOnDelete?: string
  /** The key of the collection that a reference at this path of a document points into. */
  targetOf?(document: StoredDocument, path: string[]): string | undefined
}

// A symbol survives the copies that views make, and is left out of JSON.
const NOTES = Symbol('notes')
type WithNotes = { [NOTES]?: Notes }
const none: Notes = {}

export function notesOf(subject: Field | Shape): Notes {
  return (subject as WithNotes)[NOTES] ?? none
}

export function withNotes<Subject extends Field | Shape>(subject: Subject, notes: Notes): Subject {
  return Object.assign(subject, { [NOTES]: { ...notesOf(subject), ...notes } })
}
