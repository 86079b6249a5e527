import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { defineConfig } from '@playwright/test'
import { findBrowser } from './e2e/support/browser.ts'

const testDir = join(import.meta.dirname, 'e2e')

/** The files that import the demo's `test`, and not `testWithServer` alone. */
const onDemo = readdirSync(testDir).filter(
  (name) =>
    name.endsWith('.spec.ts') &&
    /\btest\b[^{}]*\} from '\.\/support\/fixtures\.ts'/.test(readFileSync(join(testDir, name), 'utf8')),
)

export default defineConfig({
  testDir,
  testMatch: '**/*.spec.ts',
  globalSetup: './e2e/support/global-setup.ts',
  outputDir: process.env.FIELDBOOK_TEST_OUTPUT ?? 'test-results',
  forbidOnly: true,
  workers: 2,
  projects: [
    // These share one demo, and change it, so they run in turn.
    { name: 'demo', testMatch: onDemo, workers: 1 },
    { name: 'own', testIgnore: onDemo },
  ],
  timeout: 60_000,
  expect: { timeout: 10_000 },
  reporter: 'list',
  use: {
    viewport: { width: 1360, height: 860 },
    locale: 'en-GB',
    timezoneId: 'UTC',
    reducedMotion: 'reduce',
    screenshot: 'only-on-failure',
    launchOptions: await findBrowser(),
  },
})
