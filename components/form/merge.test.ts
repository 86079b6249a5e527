import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { continuing, recognize, withItem, withItemMoved, withMember } from '@/components/fields/identity'
import { documents, edited, edits } from '@/test/support/form-edits'
import { conflictsIn, merge } from './merge'
import { applyPatch, patchBetween } from './patch'

const seeded = { seed: 412, numRuns: 1500 }

/** Theirs arrives from the server, so it shares no object with the form. */
const versionsOf = (base, yours, theirs) => ({
  base,
  yours,
  theirs: recognize(base, structuredClone(theirs)),
})

describe('any two sets of edits', () => {
  it('both survive when they are to different fields', () => {
    fc.assert(
      fc.property(documents, documents, edits, edits, (left, right, yourEdits, theirEdits) => {
        const base = { left, right }
        const yours = withMember(base, 'left', edited(left, yourEdits))
        const theirs = withMember(base, 'right', edited(right, theirEdits))
        const versions = versionsOf(base, yours, theirs)
        expect(conflictsIn(versions)).toEqual([])
        expect(merge(versions, () => 'theirs')).toEqual({ left: yours.left, right: theirs.right })
      }),
      seeded,
    )
  })

  it('merge alike whichever side is favoured, unless a conflict is reported', () => {
    fc.assert(
      fc.property(documents, edits, edits, (base, yourEdits, theirEdits) => {
        const versions = versionsOf(base, edited(base, yourEdits), edited(base, theirEdits))
        const [forYou, forThem] = [merge(versions, () => 'yours'), merge(versions, () => 'theirs')]
        if (conflictsIn(versions).length === 0) expect(forYou).toEqual(forThem)
        else expect(forYou).not.toEqual(forThem)
        expect(applyPatch(versions.theirs, patchBetween(versions.theirs, forYou))).toEqual(forYou)
      }),
      seeded,
    )
  })
})

it('reports the same field with both values, and keeps the rest', () => {
  const base = { name: 'a', address: { city: 'Oslo', zip: '1' } }
  const yours = withMember(
    withMember(base, 'name', 'b'),
    'address',
    withMember(base.address, 'city', 'Bergen'),
  )
  const versions = versionsOf(base, yours, { name: 'a', address: { zip: '2' } })
  expect(conflictsIn(versions)).toEqual([{ pointer: '/address/city', yours: 'Bergen', theirs: undefined }])
  expect(merge(versions, () => 'yours')).toEqual({ name: 'b', address: { city: 'Bergen', zip: '2' } })
})

describe('a list', () => {
  const base = {
    lines: [
      { _id: 1, n: 1 },
      { _id: 2, n: 2 },
    ],
  }
  const yours = withMember(base, 'lines', withItem(base.lines, 1, withMember(base.lines[1], 'n', 9)))

  it('carries an edit to where the other side moved its item', () => {
    const versions = versionsOf(base, yours, { lines: [{ _id: 3, n: 3 }, base.lines[1], base.lines[0]] })
    expect(
      patchBetween(
        versions.theirs,
        merge(versions, () => 'theirs'),
      ),
    ).toEqual([{ op: 'replace', path: '/lines/1/n', value: 9 }])
  })

  it('is in conflict when one side edits an item that the other removed', () => {
    expect(conflictsIn(versionsOf(base, yours, { lines: [base.lines[0]] }))).toMatchObject([
      { pointer: '/lines' },
    ])
  })

  it('is in conflict when both sides rearrange it', () => {
    const moved = withMember(base, 'lines', withItemMoved(base.lines, 0, 1))
    expect(conflictsIn(versionsOf(base, moved, { lines: [...base.lines, { _id: 3 }] }))).toHaveLength(1)
  })

  it('does not put an edit on another item that took the same place', () => {
    const plain = { lines: [{ product: 'tent', price: 200, n: 1 }] }
    const more = withMember(plain, 'lines', continuing(plain.lines, [withMember(plain.lines[0], 'n', 5)]))
    expect(
      conflictsIn(versionsOf(plain, more, { lines: [{ product: 'stove', price: 40, n: 1 }] })),
    ).toHaveLength(1)
  })
})

it('does not mix two branches of a union that were both added', () => {
  const base = {}
  const yours = withMember(base, 'payment', { kind: 'card', last4: '4242' })
  expect(conflictsIn(versionsOf(base, yours, { payment: { kind: 'cash', till: 2 } }))).toMatchObject([
    { pointer: '/payment' },
  ])
})
