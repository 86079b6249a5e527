import { viewOfGrants } from '../../access/view.ts'
import { Refusal } from '../../errors.ts'
import { notesOf } from '../../fields/notes.ts'
import type { Shape } from '../../protocol/shape.ts'
import type { FieldScope } from '../../query/field-scope.ts'
import { MOST_HOPS, tooManyHops } from '../../query/hops.ts'
import { reach, type ReachedPath, type ScopeOf } from '../../query/reach.ts'
import type { Call } from '../call.ts'
import { permit } from '../permit.ts'

/** What a read asks of one field. A reference that it goes through has its document put in its place. */
export interface Step {
  through?: 'select' | 'populate'
  /** What it asks of that document. */
  onward: Steps
}

/** By dotted path. */
export type Steps = Map<string, Step>

export function scopesOf(call: Call): ScopeOf {
  return (name) => {
    const collection = call.runtime.collections.get(name)
    if (!collection) throw new Refusal('bad_query', `There is no collection named "${name}".`)
    return viewOfGrants(collection, permit(call, collection, 'list'))
  }
}

export function stepsOf(
  call: Call,
  view: FieldScope,
  selected: ReachedPath[],
  populate: string[] = [],
): Steps {
  const steps: Steps = new Map()
  const add = (legs: string[], through: Step['through'], hops: number): void => {
    let level = steps
    for (const [place, leg] of legs.entries()) {
      const step: Step = level.get(leg) ?? { onward: new Map() }
      if (place < hops) step.through = through
      level.set(leg, step)
      level = step.onward
    }
  }
  for (const { legs } of selected) add(legs, 'select', legs.length - 1)
  for (const name of populate) {
    const { legs, shapes } = reach(view, name, scopesOf(call))
    if (!shapes.some(isReference))
      throw new Refusal('bad_query', `"${name}" is not a reference, so it cannot be populated.`)
    if (legs.length > MOST_HOPS) throw tooManyHops()
    add(legs, 'populate', legs.length)
  }
  return steps
}

function isReference(shape: Shape): boolean {
  return shape.kind === 'array'
    ? isReference(shape.items)
    : shape.kind === 'reference' || Boolean(notesOf(shape).lookup)
}
