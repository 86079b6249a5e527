import { Double } from 'mongodb'
import type { ReferrerChoice } from '../../protocol/deletion.ts'

/** The call behind one document's write, as a request keeps it until it is approved. */
export type Command =
  | { create: unknown; copyOf?: string; isImported?: boolean; requestId?: string }
  | { patch: { merge: unknown; unset?: string[] } | { steps: unknown }; requestId?: string }
  | { replace: unknown }
  | { remove: ReferrerChoice }
  | { operation: string; parameters: unknown; requestId?: string }
  | { reverse: 'undo' | 'restore'; changeId: string }

/** A file's `5.0` must still be a double when the command is read again. */
export function textOfCommand(command: Command): string {
  return JSON.stringify(command, function (this: Record<string, unknown>, key, value: unknown) {
    return this[key] instanceof Double ? { $numberDouble: String(value) } : value
  })
}
