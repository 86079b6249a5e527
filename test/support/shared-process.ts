// Runs around each test file that shares its process with others.
import mongoose from 'mongoose'
import { afterAll, expect, vi } from 'vitest'

// Left behind, these would fail some later file, and only when it happened to get the same process.
afterAll(() => {
  const remedy = 'Use `new Mongoose()`, or list the file in `needOwnProcess` of vitest.config.ts'
  expect(mongoose.modelNames(), `Models are left on the default Mongoose. ${remedy}`).toEqual([])
  expect(vi.isFakeTimers(), 'Fake timers are left on').toBe(false)
})
