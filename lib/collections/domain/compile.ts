import { ObjectId } from 'mongodb'
import type { Mongoose, SchemaDefinition } from 'mongoose'
import { Decoder } from '../../fields/decoder.ts'
import { isPlainObject, joined, own, type Members } from '../../fields/objects.ts'
import { fieldPaths } from '../../fields/paths.ts'
import type { StoredDocument } from '../../fields/bson/stored.ts'
import type { IndexSummary } from '../../protocol/manifest.ts'
import type { ObjectShape, Shape } from '../../protocol/shape.ts'
import type { TypeSystem } from '../../types/index.ts'
import type { AnyModel, Collection, Report, Save } from '../collection.ts'
import { plainBehaviour, plainCollection, systemField } from '../plain.ts'
import { restampDates } from '../stamps.ts'
import type { Resource } from './definition.ts'
import { resourceOperations } from './operations.ts'
import { readSchema } from './shape.ts'

/** `mongoose` is the instance that holds the resources' models, apart from the user's own. */
export function compileResource(
  name: string,
  resource: Resource,
  { mongoose, types }: { mongoose: Mongoose; types: TypeSystem },
  place: string,
  report: Report,
): Collection {
  const { schema = {}, resourceMethods = ['GET'], itemMethods = ['GET'] } = resource
  const declared = readSchema(schema, `${place}.schema`, report)
  const isBlank = Object.keys(schema).length === 0
  const ownId = declared.fields.find((field) => field.name === '_id')
  const idShape: Shape = { ...(ownId?.shape ?? { kind: 'objectId' }), nullable: false }
  const stamps = [
    systemField('_created', 'Created', { kind: 'date' }),
    systemField('_updated', 'Updated', { kind: 'date' }),
  ]
  const shape: ObjectShape = {
    kind: 'object',
    fields: [
      ownId && ownId.shape.kind !== 'objectId'
        ? { ...ownId, shape: idShape, readOnly: 'fixed' }
        : systemField('_id', 'ID', idShape),
      ...declared.fields.filter(
        (field) => field !== ownId && !stamps.some((stamp) => stamp.name === field.name),
      ),
      ...stamps,
    ],
  }
  const plain = plainBehaviour(shape, idShape)
  const save = (write: Save): Promise<void> => plain.save({ ...write, intended: completed(write, shape) })
  const operations = resourceOperations(resource, { shape, save }, types, `${place}.operations`, report)
  const allows = (methods: string[], method: string): boolean => !isBlank && methods.includes(method)
  return plainCollection({
    name,
    title: resource.title,
    pluralTitle: resource.pluralTitle,
    description: resource.description,
    source: 'domain',
    shape,
    labelField: resource.labelField,
    columns: resource.columns,
    indexes: [...uniqueIndexes(shape), ...(resource.indexes ?? [])],
    policy: {
      list: resourceMethods.includes('GET'),
      fetchWhole: resourceMethods.includes('GET'),
      create: allows(resourceMethods, 'POST'),
      read: itemMethods.includes('GET'),
      replace: allows(itemMethods, 'PUT'),
      patch: allows(itemMethods, 'PATCH'),
      delete: allows(itemMethods, 'DELETE'),
    },
    policyRefusal: 'not_found',
    settable: ['_id', '_created'],
    isBlank,
    operations: new Map(operations.map((operation) => [operation.name, operation])),
    preHandler: resource.preHandler,
    model: isBlank ? undefined : modelOf(name, declared.mongoose, mongoose),
    behaviour: {
      ...plain,
      save,
      restampIfHookless: () => restampDates(stamps.map((stamp) => stamp.name)),
    },
  })
}

function completed({ intended, stored, style }: Save, shape: ObjectShape): StoredDocument {
  if (style === 'revert' && !stored) return intended
  const now = new Date()
  const document = style === 'create' || style === 'replace' ? withDefaults(intended, shape) : intended
  return joined(document, stored ? {} : { _created: intended._created ?? now }, { _updated: now })
}

function withDefaults(value: Members, shape: ObjectShape): Members {
  const result = joined(value)
  for (const { name, shape: inner, hasDefault, default: fallback, readOnly } of shape.fields) {
    const member = own(value, name)
    if (member === undefined && hasDefault) result[name] = new Decoder().decode(fallback, inner)
    else if (member === undefined && name === '_id' && readOnly === 'system') result._id = new ObjectId()
    else if ('fields' in inner && (member === undefined || isPlainObject(member))) {
      const group = withDefaults(member ?? {}, inner)
      if (member || Object.keys(group).length > 0) result[name] = group
    } else if (Array.isArray(member) && inner.kind === 'array' && 'fields' in inner.items) {
      const { items } = inner
      result[name] = member.map((item) => (isPlainObject(item) ? withDefaults(item, items) : item))
    }
  }
  return result
}

function uniqueIndexes(shape: ObjectShape): IndexSummary[] {
  // Sparse, so that any number of documents may leave an optional field out.
  return fieldPaths(shape)
    .filter(({ field, path }) => field.unique && path !== '_id')
    .map(({ path, field }) => ({
      keys: { [path]: 1 },
      unique: true,
      ...(!field.required && { sparse: true }),
    }))
}

function modelOf(name: string, definition: Members, mongoose: Mongoose): AnyModel {
  const schema = new mongoose.Schema<Members>(definition as SchemaDefinition, {
    timestamps: { createdAt: '_created', updatedAt: '_updated' },
    versionKey: false,
    autoIndex: false,
    autoCreate: false,
    suppressReservedKeysWarning: true,
  })
  return mongoose.model<Members>(name, schema, name)
}
