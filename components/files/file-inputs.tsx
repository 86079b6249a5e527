import { X } from 'lucide-react'
import { useRef, useState, type ReactNode } from 'react'
import { flushSync } from 'react-dom'
import { continuing } from '@/components/fields/identity'
import { ListInput } from '@/components/fields/inputs/containers/array'
import { focusInside } from '@/components/fields/inputs/focus'
import type { InputProps } from '@/components/fields/inputs/input-props'
import type { Value } from '@/components/fields/json'
import { Button, IconButton } from '@/components/ui/button'
import { FieldError } from '@/components/ui/field'
import { formatCount } from '@/lib/client/format'
import type { FileRule } from '@/lib/protocol/files'
import type { ArrayShape } from '@/lib/protocol/shape'
import { DropArea } from './drop-area'
import { FileCard } from './file-card'
import { ChooseFiles, ReplaceFile } from './file-chooser'
import { isUploadMark } from './upload-mark'
import { startUpload, useUpload } from './uploads'

/** One file. In a list, the list takes what is dropped and has the button that removes it. */
export function FileInput(props: InputProps): ReactNode {
  const { shape, value, onChange, label, control, readOnly, flush: inList } = props
  const rule = shape.file as FileRule
  const frame = useRef<HTMLDivElement>(null)
  const [refusal, setRefusal] = useState<string>()
  const mark = isUploadMark(value) ? value : undefined
  const upload = useUpload(mark ?? '')
  const isUnderWay = upload && !upload.error

  /** The control that was used may be gone afterwards, and would take the focus with it. */
  function change(next: Value): void {
    const hadFocus = frame.current?.contains(document.activeElement)
    flushSync(() => (setRefusal(undefined), onChange(next)))
    if (hadFocus) focusInside(frame.current)
  }

  function take([file, ...others]: File[]): void {
    if (others.length > 0) setRefusal(`${label} takes one file, and these are ${others.length + 1}.`)
    else if (file) change(startUpload(rule, file, mark ? upload?.replaces : value))
  }

  const chooser = { rule, onFiles: take, autoFocus: control.autoFocus }
  const buttons = !readOnly && (
    <>
      <ReplaceFile {...chooser} label={`Replace ${label}`} />
      {mark && (!inList || upload?.replaces) ? (
        <Button size="sm" variant="ghost" onClick={() => change(upload?.replaces)}>
          {isUnderWay ? 'Cancel' : 'Dismiss'}
        </Button>
      ) : (
        !inList && (
          <IconButton size="sm" icon={X} label={`Remove ${label}`} onClick={() => change(undefined)} />
        )
      )}
    </>
  )
  return (
    <DropArea onFiles={readOnly || inList ? undefined : take}>
      <div ref={frame}>
        {typeof value !== 'string' || value === '' ? (
          <ChooseFiles {...chooser} label={`Choose a file for ${label}`} />
        ) : (
          <FileCard {...{ rule, value, inList }}>{buttons}</FileCard>
        )}
      </div>
      <FieldError>{refusal}</FieldError>
    </DropArea>
  )
}

export function FileListInput(props: InputProps<ArrayShape>): ReactNode {
  const { shape, value, onChange, label, control, readOnly } = props
  const { maxItems = Infinity } = shape
  const rule = shape.items.file as FileRule
  const items = Array.isArray(value) ? value : []
  const [refused, setRefused] = useState<{ beside: Value; count: number }>()

  function add(files: File[]): void {
    if (items.length + files.length > maxItems) return setRefused({ beside: value, count: files.length })
    onChange(continuing(items, [...items, ...files.map((file) => startUpload(rule, file))]))
  }

  const adder = (
    <ChooseFiles multiple rule={rule} label={`Add to ${label}`} autoFocus={control.autoFocus} onFiles={add} />
  )
  return (
    <DropArea onFiles={readOnly ? undefined : add}>
      <div className="[&_li>div]:items-center">
        <ListInput {...props} adder={adder} />
      </div>
      {refused && refused.beside === value && (
        <FieldError>
          {label} takes {formatCount(maxItems, 'file')} at most, so there is no room for {refused.count} more.
        </FieldError>
      )}
    </DropArea>
  )
}
