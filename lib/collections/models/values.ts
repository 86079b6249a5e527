import { withValueAt, type Members } from '../../fields/objects.ts'
import { typeIssues } from '../../fields/shape-issues.ts'
import { bytesOf, snapshotOf, type StoredDocument } from '../../fields/stored.ts'
import type { DocumentShape } from '../../protocol/shape.ts'
import type { AnyModel } from '../collection.ts'
import type { LiveDocument } from './internals.ts'

// A model may come from another copy of Mongoose, whose BSON classes are not ours. Bytes pass between them.

export function toModelValue(model: AnyModel, value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value
  return model.base.mongo.BSON.deserialize(bytesOf({ value }), { bsonRegExp: true }).value
}

export function fromModelValue(model: AnyModel, value: unknown): unknown {
  return snapshotOf(model.base.mongo.BSON.serialize({ value }, { ignoreUndefined: true })).document.value
}

const asStored = {
  depopulate: true,
  flattenDecimals: false,
  flattenObjectIds: false,
  flattenUUIDs: false,
  getters: false,
  minimize: false,
  transform: false,
  useProjection: false,
  versionKey: true,
  virtuals: false,
  _skipDepopulateTopLevel: true,
}

/** What a Mongoose document holds now. */
export function stateOf(document: LiveDocument): StoredDocument {
  return fromModelValue(document.constructor, document.toObject(asStored)) as StoredDocument
}

/** A Mongoose document as the team's own query would load it, which leaves the `deselected` paths out. */
export function hydrate(
  model: AnyModel,
  shape: DocumentShape,
  stored: StoredDocument,
  deselected: string[] = [],
): LiveDocument {
  const projection =
    deselected.length > 0 ? Object.fromEntries(deselected.map((path) => [path, 0])) : undefined
  const load = (document: StoredDocument): LiveDocument => {
    const loaded = model.hydrate(
      toModelValue(model, document) as Members,
      projection,
    ) as unknown as LiveDocument
    // Defaults that only the loading filled in are not stored, so they must not count the version up.
    for (const path of Object.keys(loaded.$__.activePaths.getStatePaths('default')))
      loaded.unmarkModified(path)
    return loaded
  }
  try {
    return load(stored)
  } catch {
    // Mongoose cannot load some misfits at all. They stay in the database until someone repairs them.
    const misfits = typeIssues(stored, shape).map(({ path }) => path.split('.'))
    return load(misfits.reduce((rest, path) => withValueAt(rest, path, undefined), stored))
  }
}
