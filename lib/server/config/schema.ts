import { z } from 'zod'
import type { roleTypeDefinition } from '../../access/role-types.ts'
import { mailOptions } from '../../auth/mail/options.ts'
import { authOptions } from '../../auth/options.ts'
import { functionSchema } from '../../collections/definitions.ts'
import { callbacks, type DocType } from '../../collections/doc-types/definition.ts'
import type { Resource } from '../../collections/domain/definition.ts'
import type { ModelHolder, ModelOptions, MongooseModel } from '../../collections/models/definition.ts'
import type { StoreDefinition } from '../../collections/options/stores.ts'
import type { WithCaller } from '../../engine/call.ts'
import { defaultLimits, type Limits } from '../../engine/limits.ts'
import type { OnEvent } from '../../protocol/events.ts'
import type { EnumType, FormatValidator, SchemaType } from '../../types/index.ts'
import { imageHosts } from './image-hosts.ts'

/** Each entry is checked on its own, so that a mistake in one does not hide those in the others. */
const listOf = <Entry>(): z.ZodOptional<z.ZodArray<z.ZodType<Entry, Entry>>> =>
  z.array(z.custom<Entry>()).optional()

const limit = (name: string): z.ZodOptional<z.ZodNumber> =>
  (name === 'historyDays'
    ? z.number().nonnegative()
    : z
        .int()
        .positive()
        .max(name.endsWith('Ms') ? 2 ** 31 - 1 : Infinity)
  ).optional()
const limits = Object.fromEntries(Object.keys(defaultLimits).map((name) => [name, limit(name)]))

export const configSchema = z.strictObject({
  title: z.string().optional(),
  database: z.string().optional(),
  databaseName: z
    .string()
    .regex(/^[^\s/\\."$?]+$/, 'must be the name of a database')
    .optional(),
  stateDatabase: z.string().optional(),
  port: z.int().min(0).max(65_535).optional(),
  basePath: z
    .string()
    .regex(/^(\/[\w~-][\w.~-]*)*\/?$/, 'must be a path such as /admin')
    .refine((path) => !path.split('/').includes('_next'), 'must not hold _next, where Next.js has its files')
    .optional(),
  apiPrefix: z
    .string()
    .regex(/^(\/[\w.~-]+)*$/, "must be '' or a path such as /api/v1, with no slash at the end")
    .optional(),
  trustRoleHeaders: z.boolean().optional(),
  mcp: z.boolean().optional(),
  readOnly: z.boolean().optional(),
  limits: z.strictObject(limits as Record<keyof Limits, ReturnType<typeof limit>>).optional(),
  auth: authOptions,
  mail: mailOptions.optional(),
  imageHosts,
  enumTypes: listOf<EnumType>(),
  schemaTypes: listOf<SchemaType>(),
  formatValidators: listOf<FormatValidator>(),
  docTypes: listOf<DocType>(),
  roleTypes: listOf<z.infer<typeof roleTypeDefinition>>(),
  domain: z.record(z.string(), z.custom<Resource>()).optional(),
  models: listOf<MongooseModel | ModelOptions | ModelHolder>(),
  stores: z.record(z.string(), z.custom<StoreDefinition>()).optional(),
  withCaller: functionSchema<WithCaller>().optional(),
  onEvent: functionSchema<OnEvent>().optional(),
  ...callbacks,
})

/** A definition kept in a constant of its own has `string` for `'GET'`, and `undefined` for its neighbours' keys. */
type Widened<Value> = Value extends string
  ? string
  : Value extends (...values: never[]) => unknown
    ? Value
    : Value extends readonly (infer Item)[]
      ? readonly Widened<Item>[]
      : Value extends object
        ? { [Key in keyof Value]: Widened<Value[Key]> | (string extends Key ? undefined : never) }
        : Value

export type ValidConfig = z.input<typeof configSchema>

type Definitions = 'docTypes' | 'roleTypes' | 'domain'
export type FieldbookConfig = Omit<ValidConfig, Definitions> & Widened<Pick<ValidConfig, Definitions>>
