import { createContext, use } from 'react'
import type { Candidate } from '@/lib/client/data/references'
import type { JsonObject } from '@/lib/protocol/json'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import type { DocumentLink, WireIssue } from '@/lib/protocol/replies'
import { identityOf } from '../identity'
import { isContainer, pathOfPointer, sameJson, valueAt, type Container, type Value } from '../json'

/** What was found wrong with one version of a form's values. */
export interface Verdict {
  about: Value
  issues: WireIssue[]
  /** Show issues even beside inputs that the person has not been to. */
  insists: boolean
}

export interface FormScope {
  /** The stored objects and lists, by identity. */
  stored: Map<number, Container>
  /** The documents that stored references point to, by the JSON of their ids. */
  links: Map<string, DocumentLink[]>
  /** The latest first. */
  verdicts: Verdict[]
}

export const FormScopeContext = createContext<FormScope>({
  stored: new Map(),
  links: new Map(),
  verdicts: [],
})

/** All the values of the form. They change with every key, so read this only where it is needed. */
export const DraftContext = createContext<Value>(undefined)

/** The pointers of the fields that a layout shows apart from their objects. */
export const PlacedContext = createContext<ReadonlySet<string>>(new Set())

/** A document that a reference is to point at, and that does not exist yet. */
export interface MissingTarget {
  collection: CollectionManifest
  /** What was typed to find it. */
  text: string
  where?: JsonObject
  onCreated(created: Candidate): void
}

/** Present in the form of a document. */
export const CreateTargetContext = createContext<((missing: MissingTarget) => void) | undefined>(undefined)

export function containersOf(value: Value, found = new Map<number, Container>()): Map<number, Container> {
  if (!isContainer(value)) return found
  found.set(identityOf(value), value)
  for (const member of Object.values(value)) containersOf(member, found)
  return found
}

/** The stored version of an object or list, wherever it has been moved since. */
export function useStored(value: Value): Container | undefined {
  const { stored } = use(FormScopeContext)
  return isContainer(value) ? stored.get(identityOf(value)) : undefined
}

/** The issues at or inside a value, with paths relative to it. They lapse once what they are about changes. */
export function issuesAt(verdict: Verdict, pointer: string, value: Value): [string, string][] {
  if (verdict.issues.length === 0) return []
  const path = pathOfPointer(pointer)
  const dotted = path.join('.')
  return verdict.issues.flatMap(Object.entries).flatMap(([place, message]): [string, string][] => {
    if (place !== dotted && !place.startsWith(`${dotted}.`)) return []
    const inner = place.slice(dotted.length + 1)
    const keys = inner ? inner.split('.') : []
    return sameJson(valueAt(verdict.about, [...path, ...keys]), valueAt(value, keys))
      ? [[inner, message]]
      : []
  })
}
