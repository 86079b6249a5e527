import type {
  EnumType,
  FieldBlockDefinition,
  PatchedEnumType,
  PatchedFieldBlockDefinition,
  PatchedSchemaType,
  SchemaType,
} from './definitions.ts'
import { deepClone, pascalCaseToTitleCase } from './helpers.ts'

export function patchEnumType(type: EnumType): PatchedEnumType {
  return {
    ...type,
    title: type.title ?? pascalCaseToTitleCase(type.name),
    paragraphs: type.paragraphs ?? [],
    items: type.items.map((item) => ({
      ...item,
      symbol: item.symbol ?? '',
      isDeprecated: item.isDeprecated ?? false,
      paragraphs: item.paragraphs ?? [],
    })),
  }
}

export function patchSchemaType(type: SchemaType): PatchedSchemaType {
  return {
    ...type,
    title: type.title ?? pascalCaseToTitleCase(type.name),
    paragraphs: type.paragraphs ?? [''],
    examples: (type.examples ?? []).map((example) => ({
      ...example,
      paragraphs: example.paragraphs ?? [''],
    })),
    validTestCases: type.validTestCases ?? [],
    invalidTestCases: type.invalidTestCases ?? [],
    jsonSchema: deepClone(type.jsonSchema),
  }
}

export function patchFieldBlock(block: FieldBlockDefinition): PatchedFieldBlockDefinition {
  const fields = Object.entries(block.fields).map(([name, field]) => {
    const { isRequired, isGuaranteed, isNullable = false, isArray = false } = field
    return [name, { ...field, isRequired: Boolean(isRequired || isGuaranteed), isNullable, isArray }] as const
  })
  return { ...block, fields: Object.fromEntries(fields) }
}
