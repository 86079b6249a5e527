// The hooks that a team expects to run, and that Fieldbook's reads and writes do not reach.
import type { AnyModel } from '../../collection.ts'
import type { Notice } from '../../notices.ts'
import { deleteMethodOf, hookedNamesOf, ownHooks, updateQueryOf } from './hooks.ts'
import { hasDeleteMethod, passesNext, type Hook } from './releases.ts'
import { schemaOf, schemasIn } from './schemas.ts'
import type { LiveSchema } from './types.ts'

const DELETES = ['deleteOne', 'findOneAndDelete', 'findOneAndRemove', 'remove'] as const
const UPDATES = ['findOneAndUpdate', 'updateOne'] as const
const READS = ['find', 'findOne'] as const

const limit = (cause: string, remedy: string): Notice => ({ kind: 'limit', cause, remedy })

export type Deleting = 'really' | 'softly' | 'never'

export function noticesOfHooks(model: AnyModel, deleting: Deleting): Notice[] {
  return [model, ...Object.values(model.discriminators ?? {})].flatMap((variant) => [
    ...callbackHooks(variant),
    ...(deleting === 'never' ? [] : unrunDeleteHooks(variant, deleting === 'softly')),
    ...unrunUpdateHooks(schemaOf(variant)),
    ...unrunReadHooks(schemaOf(variant)),
    ...populatingHooks(schemaOf(variant)),
  ])
}

function spelled(side: string, name: string, prefix: string): string {
  return `Its ${side}('${name}') hook${prefix && ` in "${prefix.slice(0, -1)}"`}`
}

/** The hooks on these names, each function once, but for those that also hook a name that does run. */
function hooksOnly(
  schema: LiveSchema,
  names: readonly string[],
  running: readonly string[],
): { side: string; name: string; hook: Hook }[] {
  const seen = new Set(running.flatMap((name) => ownHooks(schema, name)).map(({ fn }) => fn))
  return names.flatMap((name) =>
    ['pre', 'post'].flatMap((side) =>
      ownHooks(schema, name, [side])
        // A post hook with three parameters only rewords an error.
        .filter(({ fn }) => !(side === 'post' && fn.length === 3) && !seen.has(fn) && seen.add(fn))
        .map((hook) => ({ side, name, hook })),
    ),
  )
}

/** Whether its first parameter is called, or is named as a callback and handed on. */
function usesNext({ fn }: Hook): boolean {
  const [, name, body = ''] =
    /^(?:async\s+)?(?:[^(=]*\(\s*)?([a-z_]\w*)\s*(?:[,)]|=>)(.*)/is.exec(String(fn)) ?? []
  if (!name || fn.length === 0) return false
  return new RegExp(`(?<![\\w.])${name}\\b${/^(next|done|cb|callback)$/.test(name) ? '' : '\\('}`).test(body)
}

function callbackHooks(model: AnyModel): Notice[] {
  if (passesNext(model.base)) return []
  return schemasIn(schemaOf(model)).flatMap(([prefix, schema]) =>
    hooksOnly(schema, hookedNamesOf(schema), [])
      .filter(({ side, hook }) => side === 'pre' && usesNext(hook))
      .map(({ name }) =>
        limit(
          `${spelled('pre', name, prefix)} takes next, which Mongoose ${model.base.version} does not pass, so it will fail.`,
          'Make the hook async, and throw in the place of next(error). If your application has an older Mongoose, name that one with --mongoose.',
        ),
      ),
  )
}

function unrunDeleteHooks(model: AnyModel, deletesSoftly: boolean): Notice[] {
  const used = deletesSoftly ? 'save' : deleteMethodOf(model).name
  return schemasIn(schemaOf(model)).flatMap(([prefix, schema]) =>
    hooksOnly(schema, prefix ? ['remove'] : DELETES, [used, ...READS]).map(({ side, name }) => {
      const isGone = (name === 'remove' || name === 'findOneAndRemove') && !hasDeleteMethod(model.base, name)
      const reason = isGone
        ? `Mongoose ${model.base.version} has no ${name}()`
        : deletesSoftly
          ? 'a soft delete only marks the document'
          : `Fieldbook deletes by ${used}()`
      const options = name === 'remove' && used === 'deleteOne' ? ', { document: true, query: false }' : ''
      return limit(
        `${spelled(side, name, prefix)} does not run, because ${reason}.`,
        `Do its work in ${side}('${used}'${options}) too, or forbid deleting with policy: { delete: false }.`,
      )
    }),
  )
}

/** One notice for hooks that have the same cause, since a plugin adds several. */
function unrun(hooks: { side: string; name: string }[], reason: string, remedy: string): Notice[] {
  const names = [...new Set(hooks.map(({ side, name }) => `${side}('${name}')`))]
  if (names.length === 0) return []
  return [
    limit(
      `Its ${names.join(' and ')} ${names.length > 1 ? 'hooks do' : 'hook does'} not run${reason}.`,
      remedy,
    ),
  ]
}

function unrunUpdateHooks(schema: LiveSchema): Notice[] {
  const used = updateQueryOf(schema) ?? 'save'
  return unrun(
    hooksOnly(schema, UPDATES, [used, 'validate', ...READS]).filter(({ hook }) => hook.query !== false),
    ` on an edit, which Fieldbook stores by ${used}()`,
    `See that a hook on ${used} does the same work.`,
  )
}

/** Told by their text, since `check` has no caller for whom to run them. */
function populatingHooks(schema: LiveSchema): Notice[] {
  const hooks = READS.flatMap((name) => ownHooks(schema, name, ['pre']))
  if (!hooks.some(({ fn }) => /populate/i.test(String(fn)))) return []
  return [
    limit(
      'The populate that its find hook adds is ignored, so references stay ids, with labels and links.',
      'Ask for the documents with the query parameter populate, and see that no hook, method or virtual needs them.',
    ),
  ]
}

function unrunReadHooks(schema: LiveSchema): Notice[] {
  return unrun(
    hooksOnly(schema, READS, []).filter(({ side }) => side === 'post'),
    ', because Fieldbook reads the stored documents itself',
    'List under secret what is hidden there, and make a virtual of what is worked out there.',
  )
}
