import { unlessRefused } from '../../engine/permit.ts'
import { findTargets } from '../../engine/read/targets.ts'
import { anyShape } from '../../fields/members.ts'
import { isContainer } from '../../fields/objects.ts'
import { fits } from '../../fields/registry.ts'
import { identityOf } from '../../fields/bson/stored.ts'
import type { Bars, ValueBar } from '../../protocol/insight.ts'
import { singleShape, type Shape } from '../../protocol/shape.ts'
import { aggregate, defaultOf, mayBeList, type ChartedField } from './charted-field.ts'
import { valuesAt } from '../../query/values-at.ts'

const MOST_BARS = 10
const MOST_CHARACTERS = 300
/** A larger value stays in the database, since a bar would show only its beginning. */
const MOST_BYTES = 8192

/** An expression for text that is too long for a bar, and begins as a large value does if that is text. */
function beginningOf(value: string): object {
  const text = { $substrCP: [value, 0, MOST_CHARACTERS + 1] }
  return {
    $cond: [
      { $eq: [{ $type: value }, 'string'] },
      text,
      'A value too large to show'.padEnd(MOST_CHARACTERS + 1),
    ],
  }
}

/** The commonest values. A document counts once for each distinct value that it holds. */
export async function topValues(subject: ChartedField): Promise<Extract<Bars, { style: 'values' }>> {
  const { path, name, plan } = subject
  const values = mayBeList(subject)
    ? [{ $project: { value: valuesAt(path) } }, { $unwind: '$value' }]
    : [{ $project: { value: { $ifNull: [`$${path}`, { $literal: defaultOf(subject) ?? null }] } } }]
  const found = await aggregate(subject, {}, [
    ...values,
    { $group: { _id: '$value', count: { $sum: 1 } } },
    { $match: { _id: { $ne: null } } },
    { $sort: { count: -1, _id: 1 } },
    { $limit: MOST_BARS + 1 },
    {
      $set: { _id: { $cond: [{ $gt: [{ $bsonSize: '$$ROOT' }, MOST_BYTES] }, beginningOf('$_id'), '$_id'] } },
    },
  ])
  const top = found.slice(0, MOST_BARS)
  const shapes = subject.shapes.map(singleShape)
  const links = await linksFor(
    subject,
    shapes,
    top.map(({ _id }) => _id),
  )
  const bars = top.map(({ _id: stored, count }): ValueBar => {
    const shape = shapes.find((candidate) => fits(stored, candidate))
    const value = plan.view.encoder.encode(stored, shape ?? anyShape)
    const text = typeof value === 'string' ? value : JSON.stringify(value)
    if (text.length > MOST_CHARACTERS) return { value: `${text.slice(0, MOST_CHARACTERS).trimEnd()}…`, count }
    // A filter reads its values by the field's type, and an object in one could pass for an operator.
    const where = shape && !isContainer(stored) ? { [name]: value } : undefined
    return { value, count, where, link: links?.(stored) }
  })
  return { style: 'values', bars, hasMore: found.length > top.length }
}

async function linksFor(
  { call }: ChartedField,
  [shape]: Shape[],
  ids: unknown[],
): Promise<((id: unknown) => ValueBar['link']) | undefined> {
  if (shape?.kind !== 'reference' || shape.to.length !== 1) return undefined
  const to = call.runtime.collections.get(shape.to[0] ?? '')
  if (!to) return undefined
  const targets = await findTargets(call, to, shape.foreignField ?? '_id', ids).catch(unlessRefused)
  return (id) => targets?.get(identityOf(id))?.link ?? null
}
