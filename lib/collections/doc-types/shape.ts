import { labelOf } from '../../fields/members.ts'
import { withNotes } from '../../fields/notes.ts'
import type { Field, ObjectShape, Shape } from '../../protocol/shape.ts'
import type { TypeSystem } from '../../types/index.ts'
import { fieldOf } from '../field-block.ts'
import { systemField } from '../plain.ts'
import type { DocType } from './definition.ts'

export const SYSTEM_NAMES = ['_id', 'id', 'docType', 'docVersion', 'sys']

const text: Shape = { kind: 'text' }
const plainLabels = new Map([
  ['origin', 'Created'],
  ['ops', 'Recent changes'],
  ['calcs', 'Last calculated'],
  ['style', 'How'],
  ['userIdentity', 'By'],
  ['dateTime', 'When'],
  ['opId', 'Request ID'],
  ['operationName', 'Operation'],
])
const shownAs = (label: string | undefined, field: Field): Field =>
  label ? { ...field, inConsole: { label } } : field
const member = (name: string, shape: Shape): Field =>
  shownAs(plainLabels.get(name), { name, label: labelOf(name), shape })
const group = (...fields: Field[]): ObjectShape => ({ kind: 'object', fields })

export function shapeOfDocType(types: TypeSystem, docType: DocType): ObjectShape {
  const declared = Object.entries(docType.fields).map(([name, definition]): Field => {
    const { canUpdate, secret, deprecation, cacheDurationInSeconds } = definition
    return {
      ...fieldOf(types, name, definition),
      ...(definition.default !== undefined && { defaultOnRead: true }),
      ...(!canUpdate && { readOnly: 'fixed' }),
      ...(secret && { secret }),
      ...(deprecation !== undefined && { deprecation }),
      ...(cacheDurationInSeconds !== undefined && { cacheDurationInSeconds }),
    }
  })
  const calculated = Object.entries(docType.calculatedFields ?? {}).map(([name, definition]) =>
    withNotes<Field>(
      { ...fieldOf(types, name, definition), readOnly: 'calculated' },
      { inputs: definition.inputFields.map(storedName), storedAt: `sys.calcs.${name}.value` },
    ),
  )
  const id: Field = { name: 'id', label: 'ID', shape: text, readOnly: 'calculated' }
  return group(
    systemField('_id', 'ID', text),
    withNotes(id, { storedAt: '_id', alwaysVisible: true }),
    ...declared,
    ...calculated,
    shownAs('Kind of document', systemField('docType', 'Doc type', text)),
    systemField('docVersion', 'Version', text),
    shownAs('Log', systemField('sys', 'System', sysShape(calculated))),
  )
}

export function storedName(name: string): string {
  return name === 'id' ? '_id' : name
}

function sysShape(calculated: Field[]): ObjectShape {
  const stamp = (...names: string[]): ObjectShape =>
    group(
      ...[...names, 'userIdentity'].map((name) => member(name, text)),
      member('dateTime', { kind: 'text', typeName: 'dateTimeUtc' }),
    )
  // A stored copy is hidden whenever its calculated field is.
  const copies = calculated.map(({ name, label, shape }) =>
    withNotes(shownAs(label, member(name, group(member('value', { ...shape, nullable: true })))), {
      inputs: [name],
    }),
  )
  return group(
    member('origin', stamp('style')),
    member('updated', stamp()),
    member('ops', { kind: 'array', items: stamp('opId', 'style', 'operationName') }),
    member('calcs', group(...copies)),
  )
}
