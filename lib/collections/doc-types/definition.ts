import { z } from 'zod'
import type { Caller } from '../../protocol/manifest.ts'
import { functionSchema, indexDefinitions, presentation } from '../definitions.ts'
import { blockField } from '../field-block.ts'
import { operationOptions } from '../options/operations.ts'
import type { UserFunction } from '../user-function.ts'

/** A document or its input as the user's code sees it: plain JSON, with `id` for `_id`. */
export type UserDocument = Record<string, unknown>

type Callback<Extra> = UserFunction<
  [{ roleNames: string[]; reqProps: { user: Caller }; docType: { name: string; pluralName: string } } & Extra]
>

/** Accepted on a doc type, and at the top of the config for all of them. */
export const callbacks = {
  onPreSaveDoc: functionSchema<Callback<{ doc: UserDocument; mergePatch: UserDocument | null }>>().optional(),
  onCreateDoc: functionSchema<Callback<{ doc: UserDocument }>>().optional(),
  onUpdateDoc: functionSchema<Callback<{ doc: UserDocument }>>().optional(),
  onDeleteDoc: functionSchema<Callback<{ id: string }>>().optional(),
  onQueryDocs: functionSchema<Callback<{ fieldNames: string[]; retrievalFieldNames: string[] }>>().optional(),
}

const name = z.string().regex(/^[A-Za-z][\w.-]*$/, 'must start with a letter, and hold no space or symbol')
const declaredField = blockField.omit({ format: true })
const action = {
  title: z.string().optional(),
  description: z.string().optional(),
  parameters: z.record(z.string(), blockField.extend({ lookup: z.literal('field').optional() })).optional(),
}

export const docTypeDefinition = z.strictObject({
  name,
  pluralName: name,
  title: z.string().optional(),
  pluralTitle: z.string().optional(),
  ...presentation,
  indexes: indexDefinitions,
  policy: z
    .strictObject({
      canFetchWholeCollection: z.boolean().optional(),
      canReplaceDocuments: z.boolean().optional(),
      canDeleteDocuments: z.boolean().optional(),
      maxOpsSize: z.int().nonnegative().optional(),
    })
    .optional(),
  fields: z.record(
    z.string(),
    declaredField.extend({
      canUpdate: z.boolean().optional(),
      secret: z.boolean().optional(),
      deprecation: z.string().optional(),
      cacheDurationInSeconds: z.number().optional(),
    }),
  ),
  calculatedFields: z
    .record(
      z.string(),
      declaredField.extend({
        inputFields: z.array(z.string()),
        value: functionSchema<UserFunction<[UserDocument]>>(),
      }),
    )
    .optional(),
  ctor: z
    .strictObject({ ...action, implementation: functionSchema<UserFunction<[UserDocument]>>() })
    .optional(),
  filters: z
    .record(
      z.string(),
      z.strictObject({ ...action, implementation: functionSchema<UserFunction<[UserDocument]>>() }),
    )
    .optional(),
  operations: z
    .record(
      z.string(),
      z.strictObject({
        ...action,
        ...operationOptions,
        implementation: functionSchema<UserFunction<[UserDocument, UserDocument]>>().optional(),
      }),
    )
    .optional(),
  validate: functionSchema<UserFunction<[UserDocument]>>().optional(),
  preSave: functionSchema<UserFunction<[UserDocument]>>().optional(),
  ...callbacks,
})

export type DocType = z.infer<typeof docTypeDefinition>
export type Callbacks = Pick<DocType, keyof typeof callbacks>
