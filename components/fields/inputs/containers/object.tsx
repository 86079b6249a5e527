import { clsx } from 'clsx'
import { Trash2 } from 'lucide-react'
import { use, type ReactNode } from 'react'
import { Badge } from '@/components/ui/badge'
import { IconButton } from '@/components/ui/button'
import { isSetByServer, type Field, type MapShape } from '@/lib/protocol/shape'
import { withMember } from '../../identity'
import { isObject, memberOf, pointerTo, type Value } from '../../json'
import { layoutOf } from '../../kinds'
import { anyShape } from '../../kinds/view'
import { PlacedContext, useStored } from '../form-scope'
import { useStableCallback } from '../hooks'
import type { ObjectInputProps } from '../input-props'
import { Entries } from './map'

const freeKeys: MapShape = { kind: 'map', values: anyShape }

export function isShown(field: Field, value: Value, stored: Value, readOnly?: boolean): boolean {
  const { name, readOnly: lock, secret, deprecation, isInput } = field
  const hasValue = memberOf(value, name) !== undefined || memberOf(stored, name) !== undefined
  if (lock === 'system' || (secret && readOnly)) return false
  if (lock === 'calculated' && name === 'id' && memberOf(value, 'id') === memberOf(value, '_id')) return false
  const showsEmpty =
    lock === 'managed' ? stored !== undefined : lock !== 'calculated' || (isInput === true && !readOnly)
  return hasValue || (showsEmpty && deprecation === undefined)
}

/** `stored` is the object that holds the field, as the database has it. */
export function isLocked(field: Field, stored: Value): boolean {
  return isSetByServer(field) || (field.readOnly === 'fixed' && stored !== undefined)
}

export function ObjectInput({ arrange, ...props }: ObjectInputProps): ReactNode {
  return arrange ? arrange(props) : <Members {...props} />
}

function Members(props: ObjectInputProps): ReactNode {
  const { shape, value, onChange, pointer, readOnly, flush, parts, omit, first, row } = props
  const members = isObject(value) ? value : {}
  const stored = useStored(value)
  const placed = use(PlacedContext)
  const declared = shape.fields.map(({ name }) => name)
  const change = useStableCallback((name: string, member: Value) =>
    onChange(withMember(members, name, member)),
  )

  const shown =
    row?.fields ??
    shape.fields.filter(
      (field) =>
        field.name !== omit &&
        !placed.has(pointerTo(pointer, field.name)) &&
        isShown(field, members, stored, readOnly),
    )
  const isTrio = !first && shown.length === 3 && shown.every((field) => layoutOf(field.shape) === 'line')

  return (
    <div className={clsx('@container', !flush && 'card p-2.5 sm:p-4')}>
      <div
        className={clsx(
          'grid *:only:col-span-full',
          row ? 'grid-cols-2 gap-2' : 'gap-x-5 gap-y-4 @md:grid-cols-2',
          !row && isTrio && '@2xl:not-has-[textarea,[type=datetime-local]]:grid-cols-3',
        )}
        style={{ gridTemplateColumns: row?.tracks }}
      >
        {first}
        {shown.map((field) => (
          <parts.Member
            key={field.name}
            name={field.name}
            label={field.label}
            shape={field.shape}
            field={field}
            cellOf={row}
            value={memberOf(members, field.name)}
            stored={memberOf(stored, field.name)}
            isOrphan={!isObject(value)}
            parentPointer={pointer}
            onChange={change}
            readOnly={readOnly || isLocked(field, stored)}
          />
        ))}
        {shape.open ? (
          <div className="col-span-full">
            <Entries {...props} shape={freeKeys} declared={declared} />
          </div>
        ) : (
          Object.keys(members)
            .filter((key) => !declared.includes(key))
            .map((key) => (
              <parts.Member
                key={key}
                readOnly
                name={key}
                label={key}
                shape={anyShape}
                value={members[key]}
                stored={memberOf(stored, key)}
                parentPointer={pointer}
                onChange={change}
                actions={
                  <>
                    <Badge
                      tone="warning"
                      title="Stored, but not part of the type. It is kept unless you remove it."
                    >
                      Undeclared
                    </Badge>
                    {!readOnly && (
                      <IconButton
                        size="sm"
                        className="-my-1"
                        label={`Remove ${key}`}
                        onClick={() => change(key, undefined)}
                        icon={Trash2}
                      />
                    )}
                  </>
                }
              />
            ))
        )}
      </div>
    </div>
  )
}
