import type { EnumType, SchemaType } from '../definitions.ts'
import { codeTypes } from './codes.ts'
import { contactTypes } from './contact.ts'
import { identifierTypes } from './identifiers.ts'
import { numberTypes } from './numbers.ts'
import { placeTypes } from './places.ts'
import { smallEnumTypes } from './small-enums.ts'
import { textTypes } from './text.ts'
import { timeTypes } from './time.ts'

export const coreEnumTypes: EnumType[] = [...smallEnumTypes, ...codeTypes]

export const coreSchemaTypes: SchemaType[] = [
  ...textTypes,
  ...numberTypes,
  ...timeTypes,
  ...identifierTypes,
  ...contactTypes,
  ...placeTypes,
]
