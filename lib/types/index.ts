export { createCustomisedAjv } from './ajv.ts'
export { coreFormatValidators } from './core/formats.ts'
export { coreEnumTypes, coreSchemaTypes } from './core/index.ts'
export type * from './definitions.ts'
export {
  createTypeProcError,
  JsonotronFieldBlockDefinitionCompilationError,
  JsonotronInitialisationError,
  type TypeProcError,
} from './errors.ts'
export {
  deepClone,
  JSON_SCHEMA_DECLARATION,
  JSON_SCHEMA_DEFINITIONS_PATH,
  pascalCaseToTitleCase,
} from './helpers.ts'
export { TypeSystem } from './type-system.ts'
