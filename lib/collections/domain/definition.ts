import { z } from 'zod'
import { functionSchema, indexDefinitions, presentation } from '../definitions.ts'
import { blockField } from '../field-block.ts'
import type { Middleware } from '../middleware.ts'
import { operationOptions } from '../options/operations.ts'

export const fieldRules = z.strictObject({
  type: z.string(),
  required: z.boolean().optional(),
  unique: z.boolean().optional(),
  default: z.unknown().optional(),
  min: z.number().optional(),
  max: z.number().optional(),
  minLength: z.int().nonnegative().optional(),
  maxLength: z.int().nonnegative().optional(),
  enum: z
    .array(z.union([z.string(), z.number()]))
    .min(1)
    .optional(),
  ref: z.string().optional(),
  typeName: z.string().optional(),
  secret: z.boolean().optional(),
  description: z.string().optional(),
})

export type FieldRules = z.infer<typeof fieldRules>

export const resourceDefinition = z.strictObject({
  title: z.string().optional(),
  pluralTitle: z.string().optional(),
  ...presentation,
  indexes: indexDefinitions,
  /** Each field is a type's name, its rules, a group of fields, or a list that holds one of those. */
  schema: z.record(z.string(), z.unknown()).optional(),
  resourceMethods: z.array(z.enum(['GET', 'POST'])).optional(),
  itemMethods: z.array(z.enum(['GET', 'PUT', 'PATCH', 'DELETE'])).optional(),
  operations: z
    .record(
      z.string(),
      z.strictObject({
        title: z.string().optional(),
        description: z.string().optional(),
        parameters: z.record(z.string(), blockField).optional(),
        ...operationOptions,
        run: operationOptions.run.unwrap(),
      }),
    )
    .optional(),
  preHandler: functionSchema<Middleware>().optional(),
})

export type Resource = z.infer<typeof resourceDefinition>
