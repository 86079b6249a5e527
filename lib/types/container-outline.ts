import type { Outline } from '../protocol/type-docs.ts'

const COUNTABLE = /^(list|map|object|reference|choice|date|ObjectId|UUID|.*number)\b/

/** A list or a map, with what it holds folded in, so that a list of objects shows their members directly. */
export function containerOutline(container: 'list' | 'map', rules: string[], inner: Outline): Outline {
  const each = container === 'list' ? 'each item' : 'each value'
  return {
    ...inner,
    noun: `${container} of ${inner.noun.replace(COUNTABLE, '$&s')}`.trim(),
    rules: [
      ...rules,
      ...inner.rules.map((rule) =>
        rule.startsWith('each') ? rule.replace(/^each \w+/, '$& inside those') : `${each} ${rule}`,
      ),
    ],
  }
}
