import { defineConfig } from '@playwright/test'
import { findBrowser } from './e2e/support/browser.ts'

export default defineConfig({
  testDir: 'e2e',
  testMatch: '**/*.spec.ts',
  globalSetup: './e2e/support/global-setup.ts',
  outputDir: process.env.FIELDBOOK_TEST_OUTPUT ?? 'test-results',
  forbidOnly: true,
  // The tests share one demo, and change it.
  workers: 1,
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
