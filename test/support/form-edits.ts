import fc from 'fast-check'
import { continuing, withItem, withItemMoved, withMember } from '../../components/fields/identity.ts'
import { isContainer } from '../../components/fields/json.ts'

const key = fc.constantFrom('a', 'b', 'c', 'x.y', '.x', 'a/b', '~0', '0', '', 'toString')
const plain = fc.constantFrom<any>(null, '', 'text', 0, 1, 2, true, { $oid: '0123456789abcdef01234567' })

const { value, object } = fc.letrec<any>((tie) => ({
  value: fc.oneof({ maxDepth: 3 }, plain, tie('object'), fc.array(tie('value'), { maxLength: 6 })),
  object: fc.dictionary(key, tie('value'), { maxKeys: 4, noNullPrototype: true }),
}))

export const documents = object.map((document: any) => structuredClone(document))

export const edits = fc.array(
  fc.record({
    route: fc.array(fc.nat(), { maxLength: 3 }),
    action: fc.constantFrom('set', 'add', 'remove', 'move'),
    from: fc.nat(),
    to: fc.nat(),
    key,
    value,
  }),
  { maxLength: 8 },
)

function editList(list: any[], { action, from, to, value }: any) {
  if (action === 'add' || list.length === 0)
    return continuing(list, list.toSpliced(to % (list.length + 1), 0, value))
  if (action === 'remove') return continuing(list, list.toSpliced(from % list.length, 1))
  if (action === 'move') return withItemMoved(list, from % list.length, to % list.length)
  return withItem(list, from % list.length, value)
}

function editObject(members: any, { action, from, key, value }: any) {
  const keys = Object.keys(members)
  const chosen = keys[from % keys.length]
  if (action === 'add' || chosen === undefined) return withMember(members, key, value)
  if (action === 'set') return withMember(members, chosen, value)
  const without = withMember(members, chosen, undefined)
  return action === 'move' && !Object.hasOwn(members, key)
    ? withMember(without, key, members[chosen])
    : without
}

function editAt(container: any, edit: any, [step, ...route]: number[]): any {
  const inner = Object.keys(container).filter((name) => isContainer(container[name]))
  const name = step === undefined ? undefined : inner[step % inner.length]
  if (name === undefined) return (Array.isArray(container) ? editList : editObject)(container, edit)
  const member = editAt(container[name], edit, route)
  return Array.isArray(container)
    ? withItem(container, Number(name), member)
    : withMember(container, name, member)
}

/** A document after these edits, made the way that the inputs of a form make them. */
export function edited(document: any, steps: any[]) {
  return steps.reduce((draft, edit) => editAt(draft, structuredClone(edit), edit.route), document)
}
