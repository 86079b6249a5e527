import { ADMIN, isAdmin } from '../access/role.ts'
import { abilitiesOf, grantsOf, viewOf, type CallerView } from '../access/view.ts'
import type { Collection, DeclaredFilter, Operation } from '../collections/collection.ts'
import { iconOf } from '../collections/options/icon.ts'
import { rewriteFields } from '../fields/rewrite-shape.ts'
import type { JsonObject } from '../protocol/json.ts'
import type { ActionSummary, CollectionManifest, Manifest, RoleAbilities } from '../protocol/manifest.ts'
import { innerShapes, resolveRecursion } from '../protocol/recursion.ts'
import type { Shape } from '../protocol/shape.ts'
import { readsHidden } from '../query/mentions.ts'
import { mayWait, publishedRule } from './approval/outlook.ts'
import type { Call, Runtime } from './call.ts'
import { hidesCondition, operationsOf } from './offers.ts'
import { columnsOf, labelPathOf, layoutOf } from './presentation.ts'
import { maySortBy } from './read/first-order.ts'
import { scopesOf } from './read/steps.ts'
import { mayReveal, revealableOf } from './reveals/revealable.ts'
import { storageNoteOf } from './storage.ts'

const known = new WeakMap<Runtime, Map<string, CollectionManifest[]>>()

/** Everything that this caller may know of the config. */
export function manifestOf(call: Call): Manifest {
  const { runtime, caller } = call
  const { title, basePath, apiPrefix, readOnly } = runtime
  const byRoles = known.get(runtime) ?? new Map<string, CollectionManifest[]>()
  const key = caller.roles
    .filter((role) => runtime.roles.has(role))
    .sort()
    .join()
  const collections = byRoles.get(key) ?? describeAll(call)
  known.set(runtime, byRoles.set(key, collections))
  return {
    title,
    apiPrefix: basePath + apiPrefix,
    caller,
    isAdmin: isAdmin(caller),
    readOnly,
    readOnlyReason: runtime.readOnlyReason,
    imageOrigins: runtime.imageOrigins,
    roles: [...runtime.roles.keys()],
    collections,
  }
}

/** For an approver, who need not be allowed to run the operation. It names only the parameters that were given. */
export function requestedAction(call: Call, operation: Operation, given: JsonObject): ActionSummary {
  const summary = summaryOf(operation, readableViews(call))
  const fields = summary.parameters.fields.filter(({ name }) => Object.hasOwn(given, name))
  return { ...summary, parameters: { ...summary.parameters, fields } }
}

function readableViews({ runtime, caller }: Call): Map<string, CallerView> {
  const views = [...runtime.collections.values()].map(
    (one) => [one.name, viewOf(runtime, caller, one)] as const,
  )
  return new Map(views.filter(([, view]) => view.can.read))
}

function summaryOf(action: Operation | DeclaredFilter, readable: Map<string, CallerView>): ActionSummary {
  const { name, title, description, parameters } = action
  return { name, title, description, parameters: published(parameters.shape, readable) }
}

function describeAll(call: Call): CollectionManifest[] {
  const views = [...call.runtime.collections.values()]
    .map((collection) => ({ collection, view: viewOf(call.runtime, call.caller, collection) }))
    .filter(
      ({ collection, view }) =>
        Object.values(view.can).includes(true) || operationsOf(collection, view.grants).length > 0,
    )
  const readable = readableViews(call)
  return views.map(({ collection, view }) => describe(call, collection, view, readable))
}

function describe(
  call: Call,
  collection: Collection,
  view: CallerView,
  readable: Map<string, CallerView>,
): CollectionManifest {
  const { runtime, caller } = call
  const { name, key, title, pluralTitle, description, source, policy, ctor } = collection
  const summary = (action: Operation | DeclaredFilter): ActionSummary => summaryOf(action, readable)
  const revealable = revealableOf(collection, view.grants, view.shape)
  const roleNames = isAdmin(caller) ? [...runtime.roles.keys()] : caller.roles
  const roles = roleNames
    .flatMap((role) => grantsOf(runtime, [role], collection))
    .map((grant): RoleAbilities => ({
      role: grant.role,
      ...abilitiesOf(runtime, collection, [grant]),
      operations: operationsOf(collection, [grant]).map((operation) => operation.name),
      someFields: typeof grant.read === 'object',
      someRows: grant.rows !== undefined,
      reveal: grant.reveal?.filter((path) => mayReveal(collection, grant, path)),
      needsApproval: publishedRule(collection, grant, view),
      approve: grant.approve || undefined,
    }))
  const askingRoles = [...runtime.roles.keys()].filter((role) => role !== ADMIN)
  const isApprover = view.grants.some(({ approve, read }) => approve && read)
  return {
    name,
    key,
    title,
    pluralTitle,
    description,
    source,
    storage: { kind: collection.storage.kind, note: storageNoteOf(collection) },
    policy,
    shape: published(view.shape, readable),
    revealable: revealable.length > 0 ? revealable : undefined,
    constructorParameters: ctor && published(ctor.parameters.shape, readable),
    operations: runtime.readOnly
      ? []
      : operationsOf(collection, view.grants).map((operation) => ({
          ...summary(operation),
          preview: operation.preview === true && !hidesCondition(view, operation),
          when: hidesCondition(view, operation) ? undefined : (operation.when as JsonObject | undefined),
          ...(operation.danger && { danger: true }),
        })),
    filters: view.can.read ? [...collection.filters.values()].map(summary) : [],
    hasDeleteHooks: Boolean(collection.preHandler) || collection.behaviour.hasDeleteHooks(),
    labelField: labelPathOf(collection, view.shape)?.join('.'),
    columns: columnsOf(collection, view, scopesOf(call)),
    links: collection.links && Object.keys(collection.links),
    group: collection.group,
    icon: iconOf(collection),
    sort: maySortBy(collection.sort, [view]) ? collection.sort : undefined,
    layout: layoutOf(
      collection,
      view,
      revealable.map(({ path }) => path),
    ),
    indexes: collection.indexes.filter(
      ({ keys, partial }) => view.undeclared || !readsHidden([keys, partial], view),
    ),
    can: view.can,
    needsApproval: mayWait(call, caller.roles, collection) || undefined,
    canApprove: (isApprover && mayWait(call, askingRoles, collection)) || undefined,
    roles,
  }
}

/** A copy without the values of secrets, and without the names of collections and fields that the caller may not read. */
function published<S extends Shape>(shape: S, readable: Map<string, CallerView>): S {
  const copy = rewriteFields(shape, (field) =>
    field.secret ? { ...field, default: undefined, example: undefined } : field,
  )
  const prune = (inner: Shape): void => {
    if (inner.kind === 'reference') {
      const seen = inner.to.flatMap((name) => readable.get(name) ?? [])
      if (seen.length === 0 || seen.some((view) => readsHidden(inner.where, view))) delete inner.where
      inner.to = inner.to.filter((name) => readable.has(name))
    }
    innerShapes(inner).forEach(prune)
  }
  prune(copy)
  return resolveRecursion(copy)
}
