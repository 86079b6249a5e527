import type { Document as OpenDocument } from 'mongodb'
import { z } from 'zod'
import { isPlainObject, type Members } from '../../fields/objects.ts'
import type { Caller } from '../../protocol/manifest.ts'
import type { HookContext, Operation } from '../collection.ts'
import { functionSchema } from '../definitions.ts'
import type { UserFunction } from '../user-function.ts'

export interface RunContext<Document = OpenDocument, Input = OpenDocument> {
  /** A model's own document, and otherwise plain JSON. What `run` changes in it is saved. */
  document: Document
  input: Input
  caller: Caller
  /** Only ever true with `preview: true`. */
  dryRun: boolean
}

export type Run = UserFunction<[context: RunContext]>

/** The keys that an operation takes, whatever its source. */
export const operationOptions = {
  when: z.custom<Members>(isPlainObject, 'must be a condition').optional(),
  danger: z.boolean().optional(),
  preview: z.boolean().optional(),
  run: functionSchema<Run>().optional(),
}

type OperationOptions = z.infer<z.ZodObject<typeof operationOptions>>

export function workflowOf({
  when,
  danger,
  preview,
  run,
}: OperationOptions): Pick<Operation, 'when' | 'danger' | 'preview' | 'isExclusive'> {
  // `run` reaches services, which no dry run can hold back.
  return { when, danger, preview: preview ?? (run && false), isExclusive: Boolean(when ?? run) }
}

export function runContext<Document>(
  document: Document,
  input: Members,
  { caller, dryRun }: HookContext,
): RunContext<Document> {
  return { document, input, caller: structuredClone(caller), dryRun }
}
