import { z } from 'zod'
import type { Members } from '../../fields/objects.ts'
import { functionSchema, presentation } from '../definitions.ts'
import { blockField } from '../field-block.ts'
import { operationOptions } from '../options/operations.ts'
import type { UserFunction } from '../user-function.ts'

/** Any Mongoose model, from any copy of Mongoose. */
export interface MongooseModel {
  modelName: string
  schema: object
}

type Builder<Result> = UserFunction<[parameters: Members], Result>

export function isModel(value: unknown): value is MongooseModel {
  return typeof value === 'function' && 'modelName' in value && 'schema' in value
}

/** A connection, or Mongoose itself. */
export interface ModelHolder {
  models: object
  modelNames(): string[]
}

export function isModelHolder(value: unknown): value is ModelHolder {
  return typeof value === 'object' && value !== null && 'models' in value && 'modelNames' in value
}

const action = {
  title: z.string().optional(),
  description: z.string().optional(),
  /** Their values are passed as arguments, in this order. */
  parameters: z.record(z.string(), blockField).optional(),
}

const allowed = z.boolean().optional()

export const modelOptions = z.strictObject({
  model: z.custom<MongooseModel>(isModel, 'must be a Mongoose model, not a schema or a name'),
  label: z.string().optional(),
  pluralLabel: z.string().optional(),
  ...presentation,
  secret: z.array(z.string()).optional(),
  readable: z.array(z.string()).optional(),
  softDelete: z.union([z.string(), z.literal(false)], 'must be a path, or false').optional(),
  policy: z
    .strictObject({ create: allowed, patch: allowed, replace: allowed, delete: allowed, fetchWhole: allowed })
    .optional(),
  operations: z
    .record(
      z.string(),
      z.strictObject({
        ...action,
        ...operationOptions,
        method: z.string().optional(),
      }),
    )
    .optional(),
  filters: z
    .record(
      z.string(),
      z.strictObject({
        ...action,
        static: z.string().optional(),
        query: z.string().optional(),
        pipeline: functionSchema<Builder<object[]>>().optional(),
        where: functionSchema<Builder<object>>().optional(),
      }),
    )
    .optional(),
})

export type ModelOptions = z.infer<typeof modelOptions>
