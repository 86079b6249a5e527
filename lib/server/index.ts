export type { RunContext } from '../collections/options/operations.ts'
export type { FieldbookConfig } from './config/schema.ts'
export { defineConfig } from './config/define-config.ts'
export { Fieldbook } from './fieldbook.ts'
