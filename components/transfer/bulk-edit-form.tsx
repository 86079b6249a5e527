import { Plus, X } from 'lucide-react'
import type { ReactNode } from 'react'
import { problemWith } from '@/components/fields/check'
import { leafPaths, type LeafPath } from '@/components/fields/leaf-paths'
import { ValueInput } from '@/components/fields/value-input'
import { uploadProblemIn } from '@/components/files/uploads'
import { Button, IconButton } from '@/components/ui/button'
import { FieldError } from '@/components/ui/field'
import { Select } from '@/components/ui/input'
import type { Json } from '@/lib/protocol/json'
import type { DocumentShape } from '@/lib/protocol/shape'
import type { BulkChange } from '@/lib/protocol/transfer'

/** One field to set or clear in every document. */
export interface FieldEdit {
  leaf?: LeafPath
  clears?: boolean
  value?: Json
}

export function problemOf({ leaf, clears, value }: FieldEdit): string | undefined {
  if (!leaf) return 'Choose a field.'
  if (clears) return undefined
  if (value === undefined) return 'Enter a value.'
  return uploadProblemIn(value) ?? problemWith(leaf.shape, value, leaf.field)
}

export function changeOf(edits: FieldEdit[]): BulkChange {
  const set = edits.flatMap(({ leaf, clears, value }) =>
    leaf && !clears ? [[leaf.path, value ?? null] as const] : [],
  )
  // An object would be merged with the one that is there, unless that is removed first.
  const removed = edits.filter(
    ({ clears, value }) => clears || (typeof value === 'object' && value !== null && !Array.isArray(value)),
  )
  return { patch: Object.fromEntries(set), unset: removed.flatMap(({ leaf }) => leaf?.path ?? []) }
}

interface BulkEditFormProps {
  shape: DocumentShape
  edits: FieldEdit[]
  showsProblems: boolean
  onChange: (edits: FieldEdit[]) => void
}

export function BulkEditForm({ shape, edits, showsProblems, onChange }: BulkEditFormProps): ReactNode {
  const leaves = leafPaths(shape).filter(
    ({ path, inArray, readOnly }) => !inArray && !readOnly && path !== '_id',
  )
  const overlap = (a: string, b: string): boolean =>
    `${a}.`.startsWith(`${b}.`) || `${b}.`.startsWith(`${a}.`)
  return (
    <div className="space-y-3">
      {edits.map((edit, index) => {
        const { leaf, clears = false } = edit
        const others = edits.filter((other) => other !== edit)
        const free = leaves.filter(
          ({ path }) => !others.some((other) => other.leaf && overlap(other.leaf.path, path)),
        )
        const update = (next: FieldEdit): void => onChange(edits.with(index, next))
        const problem = showsProblems ? problemOf(edit) : undefined
        return (
          <div key={index} className="card space-y-2 p-3">
            <div className="flex gap-2">
              <Select
                aria-label="Field"
                className="flex-1"
                prompt="Choose a field…"
                options={free.map(({ path, label }) => ({ value: path, label }))}
                value={leaf?.path}
                onChange={(_, place) => update({ leaf: free[place] })}
              />
              <Select
                aria-label="Change"
                className="w-24"
                value={clears ? 'clear' : 'set'}
                options={[
                  { value: 'set', label: 'Set to' },
                  { value: 'clear', label: 'Clear', disabled: leaf?.field.required },
                ]}
                onChange={(chosen) => update({ ...edit, clears: chosen === 'clear' })}
              />
              {others.length > 0 && (
                <IconButton
                  label={`Leave ${leaf?.label ?? 'this field'} as it is`}
                  onClick={() => onChange(others)}
                  icon={X}
                />
              )}
            </div>
            {leaf && !clears && (
              <ValueInput
                key={leaf.path}
                shape={leaf.shape}
                label={leaf.label}
                value={edit.value}
                invalid={Boolean(problem)}
                onChange={(value) => update({ ...edit, value })}
              />
            )}
            <FieldError>{problem}</FieldError>
          </div>
        )
      })}
      <Button variant="ghost" size="sm" onClick={() => onChange([...edits, {}])}>
        <Plus /> Change another field
      </Button>
    </div>
  )
}
