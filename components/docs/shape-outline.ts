import { kindOf } from '@/components/fields/kinds'
import { formatAmount } from '@/lib/client/amounts'
import { formatBytes, formatCount } from '@/lib/client/format'
import { limitsOf, type Field, type Shape, type UnionShape } from '@/lib/protocol/shape'
import type { Outline, OutlinePart } from '@/lib/protocol/type-docs'
import { containerOutline } from '@/lib/types/container-outline'
import { quoted, rulesInWords } from '@/lib/types/rules'

const readOnlyMarks = {
  system: 'set by the system',
  calculated: 'calculated',
  fixed: 'not editable',
  managed: 'set by operations and hooks',
}

function rulesOf(shape: Shape): string[] {
  // A named type's page explains its pattern, with examples.
  const form = shape.kind === 'text' && {
    format: shape.format,
    pattern: shape.typeName ? undefined : shape.pattern,
  }
  const rules = rulesInWords({ ...limitsOf(shape), ...form, ...shape.serverRules })
  if (shape.kind === 'enum') {
    const [allowed = ''] = rulesInWords({ enum: shape.items.map((item) => item.value) })
    rules.push(shape.open ? allowed.replace('must be', 'is usually') : allowed)
  }
  if ('foreignField' in shape && shape.foreignField)
    rules.push(`matches the other document’s ${shape.foreignField}`)
  if ('chosenBy' in shape && shape.chosenBy)
    rules.push(`points into the collection that ${shape.chosenBy} names`)
  return [...rules, ...presentationOf(shape)]
}

function presentationOf(shape: Shape): string[] {
  const { numberFormat, file } = shape
  const markup = shape.kind === 'text' && shape.richText
  const kinds = file?.accept ? ` (${file.accept.join(', ')})` : ''
  return [
    numberFormat && `is shown formatted: a stored 1250 reads ${formatAmount('1250', numberFormat)}`,
    markup && `holds ${markup === 'html' ? 'HTML' : 'Markdown'}, and is edited as rich text`,
    file && `names an uploaded file${kinds} of at most ${formatBytes(file.maxBytes)}`,
  ].flatMap((note) => note || [])
}

function fieldPart(field: Field): OutlinePart {
  const outline = outlineOfShape(field.shape)
  const marks = [
    field.required && 'required',
    field.unique && 'unique',
    field.readOnly && readOnlyMarks[field.readOnly],
    field.secret && (field.secretBecause ? 'secret, by a guess' : 'secret'),
    field.deprecation !== undefined && 'deprecated',
  ]
  // Every Mongoose list has a default, the empty list, which is not worth a line.
  const isFilledIn =
    field.hasDefault && field.default === undefined && !field.readOnly && field.shape.kind !== 'array'
  const notes = [
    field.secret && 'can be set, and is never read',
    field.secretBecause &&
      `is taken for a secret because ${field.secretBecause}; a model’s option "readable" overrules that`,
    field.default !== undefined &&
      `${field.defaultOnRead ? 'when it has no value, reads as' : 'defaults to'} ${quoted(field.default)}`,
    isFilledIn && 'is filled in when left out',
    field.alias && `is also called ${field.alias}`,
    field.cacheDurationInSeconds !== undefined &&
      `may be cached for ${formatCount(field.cacheDurationInSeconds, 'second')}`,
    field.example !== undefined && `for example ${quoted(field.example)}`,
  ]
  const prose = [field.description, field.deprecation && `**Deprecated:** ${field.deprecation}`]
  return {
    ...outline,
    name: field.name,
    isKey: true,
    label: field.label,
    description: prose.filter(Boolean).join('\n\n'),
    marks: marks.flatMap((mark) => mark || []),
    rules: [...outline.rules, ...notes.flatMap((note) => note || [])],
  }
}

/** The fields that every branch has come first, once; then each branch with its own. */
function branchParts({ discriminator, branches }: UnionShape): OutlinePart[] {
  const heading = { isKey: false, marks: [] }
  if (!discriminator)
    return branches.map(({ label, shape }) => ({ ...outlineOfShape(shape), ...heading, name: label }))
  const forms = branches.map((branch) => ({ ...branch, parts: outlineOfShape(branch.shape).parts }))
  const same = (a: OutlinePart, b: OutlinePart): boolean =>
    a.name === b.name && (a.name === discriminator || JSON.stringify(a) === JSON.stringify(b))
  const shared = (forms[0]?.parts ?? []).filter((part) =>
    forms.every(({ parts }) => parts.some((other) => same(part, other))),
  )
  const tags = rulesInWords({ enum: branches.flatMap(({ tag }) => tag ?? []) })
  return [
    ...shared.map((part) => (part.name === discriminator ? { ...part, rules: tags } : part)),
    ...forms
      .map(({ tag, parts }) => ({
        ...heading,
        name: tag === undefined ? `Without ${discriminator}` : `When ${discriminator} is ${quoted(tag)}`,
        noun: '',
        rules: [],
        parts: parts.filter((part) => !shared.some((other) => same(part, other))),
      }))
      .filter(({ parts }) => parts.length > 0),
  ]
}

function unnamedOutline(shape: Shape): Outline {
  const outline: Outline = { noun: kindOf(shape).noun, rules: rulesOf(shape), parts: [] }
  if (shape.kind === 'array') return containerOutline('list', outline.rules, outlineOfShape(shape.items))
  if ('values' in shape) return containerOutline('map', outline.rules, outlineOfShape(shape.values))
  if ('fields' in shape) return { ...outline, parts: shape.fields.map(fieldPart) }
  if ('branches' in shape)
    return { ...outline, ...(shape.discriminator && { noun: 'object' }), parts: branchParts(shape) }
  if ('to' in shape) return { ...outline, targets: shape.to }
  return 'integer' in shape && shape.integer ? { ...outline, noun: 'whole number' } : outline
}

/** A shape in words, to any depth. */
export function outlineOfShape(shape: Shape): Outline {
  const outline = unnamedOutline(shape)
  return shape.typeName && !('to' in shape) ? { ...outline, noun: '', typeName: shape.typeName } : outline
}
