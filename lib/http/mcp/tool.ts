import type { ToolAnnotations } from '@modelcontextprotocol/server'
import { z } from 'zod'
import type { Call } from '../../engine/call.ts'

export interface Tool<Input extends z.ZodObject = z.ZodObject> {
  name: string
  title: string
  description: string
  inputSchema: Input
  annotations: ToolAnnotations
  run(call: Call, input: z.output<Input>): object | Promise<object>
}

/** Types `run` by the schema. */
export function tool<Input extends z.ZodObject>(declared: Tool<Input>): Tool {
  return declared
}

export const readsOnly: ToolAnnotations = { readOnlyHint: true, openWorldHint: false }

export const members = z.record(z.string(), z.unknown())
export const inCollection = z.strictObject({
  collection: z.string().describe('Its name, as describe gives it.'),
})
export const oneDocument = inCollection.extend({
  id: z.string().describe('The `id` that search, read or create gave, or the value of a reference, as text.'),
})
export const offsetInput = z.int().min(0).optional().describe('The `nextOffset` of the last reply, to go on.')
