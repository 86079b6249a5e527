import { clsx } from 'clsx'
import { Lock } from 'lucide-react'
import { createElement, memo, useState, type FocusEvent, type KeyboardEvent, type ReactNode } from 'react'
import { MaskedMember } from '@/components/reveals/masked-member'
import { isMask } from '@/components/reveals/masks'
import { Button } from '@/components/ui/button'
import { Field } from '@/components/ui/field'
import { isContainer, isObject, pointerTo, type Value } from '../../json'
import { blankOf, layoutOf, viewOf } from '../../kinds'
import type { InputName } from '../../kinds/view'
import * as all from '../all'
import { useEntry } from '../hooks'
import type { InputProps, MemberProps, Parts } from '../input-props'
import { HiddenValue } from './hidden-value'
import { MemberMenu } from './member-menu'
import { helpOf, placeholderOf, standInOf, useMemberError } from './member-notes'
import { ReadOnlyValue } from './read-only-value'
import { SecretInput } from '../values/text'

const inputs: Record<InputName, (props: InputProps<never>) => ReactNode> = all

type ControlProps = Omit<InputProps, 'parts'>

/** The input for a shape. A stored value of another type stays as it is until the person replaces it. */
export function Control(props: ControlProps): ReactNode {
  const { shape, value, onChange, readOnly } = props
  const [wasTyped, remember] = useEntry<true>(value)
  const [isReplacing, setReplacing] = useState(false)
  const isGroup = layoutOf(shape) === 'group'
  const isEmpty = value === undefined || value === null || (value === '' && !isGroup)
  const fits = isEmpty || wasTyped || viewOf(shape).fits(value, shape, viewOf)
  if (readOnly && !(isGroup && fits && !isEmpty)) return <ReadOnlyValue {...props} />
  if (!fits) {
    const replace = (): void => {
      setReplacing(true)
      onChange(isGroup ? blankOf(shape) : undefined)
    }
    return (
      <ReadOnlyValue {...props}>
        <Button size="sm" variant="ghost" className="-mr-2 mt-px text-accent" onClick={replace}>
          Replace
        </Button>
      </ReadOnlyValue>
    )
  }
  return createElement(inputs[viewOf(shape).input] as (props: InputProps) => ReactNode, {
    ...props,
    parts,
    control: isReplacing ? { ...props.control, autoFocus: true } : props.control,
    onChange(next) {
      remember(true, next)
      onChange(next)
    },
  })
}

const lockNotes = {
  system: 'Set by the system',
  calculated: 'Calculated',
  fixed: 'Locked',
  managed: 'Read-only',
}

const SHOWS_OWN_MENU = '[&:is(:hover,:focus-within)>*>:first-child_[data-options]]:opacity-100'

function openOptions(event: KeyboardEvent): void {
  if (event.key !== 'Enter' || !event.altKey) return
  event.preventDefault()
  event.stopPropagation()
  event.currentTarget.querySelector<HTMLElement>('[data-options]')?.click()
}

const Frame = memo(function Frame(
  props: MemberProps & { pointer: string; error?: string; setLeft(left: true): void },
): ReactNode {
  const { name, label, shape, field, value, stored, readOnly, bare, actions, pointer, error, setLeft } = props
  const layout = layoutOf(shape)

  /** Emptying an input goes back to the kind of empty that is stored, so that doing so is no change. */
  function change(next: Value): void {
    const wasEmptied =
      'fields' in shape && !isContainer(stored) && isObject(next) && Object.keys(next).length === 0
    const cleared = stored === null || stored === '' ? stored : undefined
    props.onChange(name, next === undefined || (field && wasEmptied) ? cleared : next)
  }

  function leave({ currentTarget, relatedTarget }: FocusEvent): void {
    if (currentTarget.contains(relatedTarget)) return
    // A message that appeared at once would push a button from under the pointer that is pressing it.
    if (relatedTarget?.matches(':active'))
      addEventListener('pointerup', () => setTimeout(() => setLeft(true)), { once: true })
    else setLeft(true)
  }

  function input(control: InputProps['control']): ReactNode {
    const hinted = { ...control, placeholder: placeholderOf(props) }
    if (!field?.secret) return plainInput(hinted)
    if (layout === 'line' && blankOf(shape) === '')
      return <SecretInput value={value} onChange={change} control={hinted} />
    return (
      <HiddenValue label={label} hasNewValue={value !== undefined} onKeep={() => change(undefined)}>
        {plainInput(control)}
      </HiddenValue>
    )
  }

  function plainInput(control: InputProps['control']): ReactNode {
    const shared = {
      shape,
      value: value === undefined ? standInOf(props) : value,
      label,
      pointer,
      readOnly,
      onChange: change,
    }
    if (layout !== 'group') return <Control {...shared} control={control} />
    return (
      <div role="group" aria-label={label} aria-describedby={control['aria-describedby']}>
        <Control
          {...shared}
          flush={bare}
          row={props.row}
          control={{ 'aria-label': label, placeholder: control.placeholder }}
        />
      </div>
    )
  }

  const lock = readOnly && field?.readOnly && (
    <span className="flex items-center gap-1 text-xs text-faint">
      <Lock className="size-3" /> {lockNotes[field.readOnly]}
    </span>
  )
  const menu = !readOnly && field && (
    <MemberMenu field={field} value={value} stored={stored} onChange={(next) => props.onChange(name, next)} />
  )
  return (
    <div
      data-cell={props.cellOf && name}
      data-fault={error ? '' : undefined}
      className={clsx(
        'min-w-0 **:scroll-my-28',
        SHOWS_OWN_MENU,
        !props.cellOf?.tracks &&
          (layout === 'group' ? 'col-span-full' : 'has-[textarea,[data-rich-text]]:col-span-full'),
        props.cellOf && '[&>*>[id$=-help]]:sr-only',
        props.cellOf && !props.cellOf.tracks && 'has-[[role=combobox],[type=datetime-local]]:col-span-full',
      )}
      onBlur={leave}
      onKeyDown={menu ? openOptions : undefined}
    >
      <Field
        label={label}
        className={bare || props.cellOf?.tracks ? '*:first:sr-only' : undefined}
        required={field?.required && !readOnly && !field.secret}
        help={helpOf(props)}
        error={error}
        aside={actions || lock || menu}
      >
        {input}
      </Field>
    </div>
  )
})

/** Every member hears of each dry run. Only those whose error it changes go on to render their input. */
const Member = memo(function Member(props: MemberProps): ReactNode {
  const pointer = pointerTo(props.parentPointer, props.name)
  const [wasLeft, setLeft] = useState(false)
  const error = useMemberError(props, pointer, wasLeft)
  if (isMask(props.field)) return <MaskedMember mask={props.field} />
  return <Frame {...props} pointer={pointer} error={error} setLeft={setLeft} />
})

const parts: Parts = { Control, Member }
