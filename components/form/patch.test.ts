import fc from 'fast-check'
import { applyPatch as applyIndependently } from 'rfc6902'
import { describe, expect, it } from 'vitest'
import { continuing, recognize, withItem, withItemMoved, withMember } from '@/components/fields/identity'
import { documents, edited, edits } from '@/test/support/form-edits'
import { applyPatch, patchBetween } from './patch'

const seeded = { seed: 6902, numRuns: 1500 }

function patched(document, steps) {
  const copy = structuredClone(document)
  expect(applyIndependently(copy, structuredClone(steps)).filter(Boolean)).toEqual([])
  return copy
}

describe('any edits of any document', () => {
  it('give a patch that another implementation turns into the draft', () => {
    fc.assert(
      fc.property(documents, edits, (stored, steps) => {
        const draft = edited(stored, steps)
        expect(patched(stored, patchBetween(stored, draft))).toEqual(draft)
      }),
      seeded,
    )
  })

  it('give a right patch when they were made as JSON text', () => {
    fc.assert(
      fc.property(documents, edits, (stored, steps) => {
        const draft = recognize(stored, structuredClone(edited(stored, steps)))
        expect(patched(stored, patchBetween(stored, draft))).toEqual(draft)
      }),
      seeded,
    )
  })

  it('can be kept as a patch and replayed', () => {
    fc.assert(
      fc.property(documents, edits, (stored, steps) => {
        const draft = edited(stored, steps)
        const start = structuredClone(stored)
        const replayed = applyPatch(start, structuredClone(patchBetween(stored, draft)))
        expect(replayed).toEqual(draft)
        expect(patched(stored, patchBetween(start, replayed))).toEqual(draft)
      }),
      seeded,
    )
  })
})

it('sends nothing for a document that was only written out and read again', () => {
  fc.assert(
    fc.property(documents, (stored) => {
      expect(patchBetween(stored, recognize(stored, structuredClone(stored)))).toEqual([])
    }),
    seeded,
  )
})

it('keeps unseen members with their item, however items are edited, moved, removed and added', () => {
  const plans = fc.shuffledSubarray([0, 1, 2, 3, 4, 5, 'new', 'new'])
  fc.assert(
    fc.property(plans, fc.subarray([0, 1, 2, 3, 4, 5]), (plan, editedItems) => {
      const stored = { items: [0, 1, 2, 3, 4, 5].map((hidden) => ({ n: hidden % 2, hidden })) }
      const seen = { items: stored.items.map(({ n }) => ({ n })) }
      const items = plan.map((source) => {
        if (source === 'new') return { n: 0 }
        return editedItems.includes(source) ? withMember(seen.items[source], 'n', 7) : seen.items[source]
      })
      const steps = patchBetween(seen, withMember(seen, 'items', continuing(seen.items, items)))
      expect(patched(stored, steps).items.map(({ hidden }) => hidden ?? 'new')).toEqual(plan)
    }),
    seeded,
  )
})

it('moves one item of a thousand with one step, in either direction', () => {
  const stored = { items: Array.from({ length: 1000 }, (_, n) => ({ n })) }
  for (const [from, to] of [
    [0, 999],
    [999, 0],
  ]) {
    expect(patchBetween(stored, withMember(stored, 'items', withItemMoved(stored.items, from, to)))).toEqual([
      { op: 'move', from: `/items/${from}`, path: `/items/${to}` },
    ])
  }
})

it('replaces a plain item where it stands', () => {
  const stored = { sizes: [1, 2, 2, 3] }
  expect(patchBetween(stored, withMember(stored, 'sizes', withItem(stored.sizes, 1, 9)))).toEqual([
    { op: 'replace', path: '/sizes/1', value: 9 },
  ])
})

it('tells a key with a dot from a nested one, and escapes slashes', () => {
  const stored = { 'x.y': 1, x: { y: 2 } }
  expect(patchBetween(stored, withMember(withMember(stored, 'x.y', 3), 'a/b~', 4))).toEqual([
    { op: 'replace', path: '/x.y', value: 3 },
    { op: 'add', path: '/a~1b~0', value: 4 },
  ])
})

it('replaces a value of another branch whole', () => {
  const stored = { payment: { kind: 'card', last4: '4242' } }
  expect(patchBetween(stored, withMember(stored, 'payment', { kind: 'cash' }))).toEqual([
    { op: 'replace', path: '/payment', value: { kind: 'cash' } },
  ])
})
