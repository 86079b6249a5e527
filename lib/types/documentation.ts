import type { Json, JsonObject } from '../protocol/json.ts'
import type { TypeDoc, TypeSummary } from '../protocol/type-docs.ts'
import { coreEnumTypes, coreSchemaTypes } from './core/index.ts'
import { findType, registryOf } from './inspect.ts'
import { outlineOfSchema } from './outline.ts'
import { referencedTypeNames } from './references.ts'
import { definitionOf, type FoundType } from './registry.ts'
import type { TypeSystem } from './type-system.ts'

/** Patching keeps a definition's own `paragraphs`, so they tell a core type from a custom one of the same name. */
const coreParagraphs = new Set([...coreEnumTypes, ...coreSchemaTypes].map((type) => type.paragraphs))

function usedBy(types: TypeSystem, found: FoundType): FoundType[] {
  const names = 'schemaType' in found ? referencedTypeNames(found.schemaType.jsonSchema) : []
  return names.flatMap((name) => findType(types, name) ?? [])
}

function exampleOf(found: FoundType): unknown {
  if ('enumType' in found) return found.enumType.items.find((item) => !item.isDeprecated)?.value
  return found.schemaType.examples[0]?.value ?? found.schemaType.validTestCases[0]
}

/** The core types, the named ones, and those that they refer to. Without names, every type. */
export function reachableTypes(types: TypeSystem, names?: Iterable<string>): FoundType[] {
  const { all } = registryOf(types)
  if (!names) return all
  const reached = new Set([...names].flatMap((name) => findType(types, name) ?? []))
  // A set's iterator also visits what is added on the way.
  for (const found of reached) for (const used of usedBy(types, found)) reached.add(used)
  return all.filter((found) => reached.has(found) || coreParagraphs.has(definitionOf(found).paragraphs))
}

export function summarizeType(types: TypeSystem, found: FoundType): TypeSummary {
  const { name, title, paragraphs } = definitionOf(found)
  const items = 'enumType' in found ? found.enumType.items : []
  return {
    name,
    title,
    paragraphs: paragraphs.filter(Boolean),
    isCore: coreParagraphs.has(paragraphs),
    uses: usedBy(types, found).map((used) => definitionOf(used).name),
    terms: items.map(({ value, text }) => `${text} (${value})`),
    example: exampleOf(found) as Json | undefined,
  }
}

export function documentType(types: TypeSystem, found: FoundType): TypeDoc {
  const summary = summarizeType(types, found)
  if ('enumType' in found) return { ...summary, values: found.enumType.items }
  const { name, jsonSchema, examples, invalidTestCases } = found.schemaType
  return {
    ...summary,
    outline: outlineOfSchema(name, jsonSchema),
    examples: examples.map(({ value, paragraphs }) => ({
      value: value as Json,
      paragraphs: paragraphs.filter(Boolean),
    })),
    refused: invalidTestCases as Json[],
    jsonSchema: jsonSchema as JsonObject,
  }
}
