import { topFields } from '../../fields/members.ts'
import { joined, own, valueAt } from '../../fields/objects.ts'
import { messageOf, type Issue } from '../../errors.ts'
import type { StoredDocument } from '../../fields/bson/stored.ts'
import { isAbsent } from '../../fields/bson/verbatim.ts'
import type { DocumentShape } from '../../protocol/shape.ts'
import type { Behaviour } from '../collection.ts'
import { runCallback, hasSaveHooks, restamp, saveDocType, type CompiledDocType } from './save.ts'
import { calculate, toUserDocument } from './user-document.ts'

export function docTypeBehaviour(compiled: CompiledDocType): Behaviour {
  const { docType, shared } = compiled
  return {
    save: (write) => saveDocType(compiled, write),
    async remove({ stored, caller, dryRun, commit }) {
      await commit()
      if (!dryRun) await runCallback(compiled, 'onDeleteDoc', caller, () => ({ id: stored._id }))
    },
    mayRewriteOnSave: () => Boolean(docType.preSave ?? docType.onPreSaveDoc ?? shared.onPreSaveDoc),
    hasDeleteHooks: () => Boolean(docType.onDeleteDoc ?? shared.onDeleteDoc),
    restampIfHookless: () => (hasSaveHooks(compiled) ? undefined : restamp),
    problems(stored) {
      const issues = compiled.fieldIssues(stored)
      return issues.length > 0 ? issues : customIssues(compiled, stored)
    },
    present: (stored, shape) => present(compiled, stored, shape),
    onRead: (caller, fieldNames) =>
      runCallback(compiled, 'onQueryDocs', caller, () => {
        const inputs = fieldNames.flatMap((name) => docType.calculatedFields?.[name]?.inputFields ?? [name])
        return { fieldNames, retrievalFieldNames: [...new Set(inputs)] }
      }),
    hasSeen(stored, requestId) {
      const ops = valueAt(stored, ['sys', 'ops'])
      return Array.isArray(ops) && ops.some((op) => own(op, 'opId') === requestId)
    },
    versionOf: (stored) => stored.docVersion,
  }
}

function present(
  { docType, shape: whole }: CompiledDocType,
  stored: StoredDocument,
  shape: DocumentShape,
): StoredDocument {
  const shown = joined({ _id: stored._id, id: stored._id }, stored)
  let inputs: StoredDocument | undefined
  for (const field of 'fields' in shape ? shape.fields : topFields(shape)) {
    if (field.defaultOnRead && isAbsent(shown[field.name] ?? undefined)) shown[field.name] = field.default
    if (field.readOnly !== 'calculated' || field.name === 'id') continue
    try {
      shown[field.name] = calculate(docType, field.name, (inputs ??= toUserDocument(stored, whole)))
    } catch {
      // A document that breaks a calculation must still open, so that it can be repaired.
      shown[field.name] = null
    }
  }
  return shown
}

function customIssues({ docType, shape }: CompiledDocType, stored: StoredDocument): Issue[] {
  try {
    // An asynchronous rule is judged only at a save.
    Promise.resolve(docType.validate?.(toUserDocument(stored, shape))).catch(() => undefined)
    return []
  } catch (error) {
    return [{ path: '', message: messageOf(error), isCustom: true }]
  }
}
