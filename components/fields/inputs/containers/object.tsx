import { clsx } from 'clsx'
import { Trash2 } from 'lucide-react'
import type { ReactNode } from 'react'
import { Badge } from '@/components/ui/badge'
import { IconButton } from '@/components/ui/button'
import { isSetByServer, type Field, type MapShape, type ObjectShape } from '@/lib/protocol/shape'
import { withMember } from '../../identity'
import { isObject, memberOf, type Value } from '../../json'
import { layoutOf } from '../../kinds'
import { anyShape } from '../../kinds/view'
import { useStored } from '../form-scope'
import { useStableCallback } from '../hooks'
import type { InputProps } from '../input-props'
import { Entries } from './map'

const freeKeys: MapShape = { kind: 'map', values: anyShape }

export function ObjectInput(
  props: InputProps<ObjectShape> & { omit?: string; first?: ReactNode },
): ReactNode {
  const { shape, value, onChange, pointer, readOnly, flush, parts, omit, first } = props
  const members = isObject(value) ? value : {}
  const stored = useStored(value)
  const declared = shape.fields.map(({ name }) => name)
  const change = useStableCallback((name: string, member: Value) =>
    onChange(withMember(members, name, member)),
  )

  function isShown({ name, readOnly: lock, secret, deprecation, isInput }: Field): boolean {
    const hasValue = memberOf(members, name) !== undefined || memberOf(stored, name) !== undefined
    if (name === omit || lock === 'system' || (secret && readOnly)) return false
    if (lock === 'calculated' && name === 'id' && members.id === members._id) return false
    return (
      hasValue ||
      ((lock === 'managed'
        ? stored !== undefined
        : lock !== 'calculated' || (isInput === true && !readOnly)) &&
        deprecation === undefined)
    )
  }

  const shown = shape.fields.filter(isShown)
  const isTrio = !first && shown.length === 3 && shown.every((field) => layoutOf(field.shape) === 'line')

  return (
    <div className={clsx('@container', !flush && 'card p-2.5 sm:p-4')}>
      <div
        className={clsx(
          'grid gap-x-5 gap-y-4 *:only:col-span-full @md:grid-cols-2',
          isTrio && '@2xl:not-has-[textarea,[type=datetime-local]]:grid-cols-3',
        )}
      >
        {first}
        {shown.map((field) => (
          <parts.Member
            key={field.name}
            name={field.name}
            label={field.label}
            shape={field.shape}
            field={field}
            value={memberOf(members, field.name)}
            stored={memberOf(stored, field.name)}
            isOrphan={!isObject(value)}
            parentPointer={pointer}
            onChange={change}
            readOnly={
              readOnly || isSetByServer(field) || (field.readOnly === 'fixed' && stored !== undefined)
            }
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
