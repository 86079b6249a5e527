import { execFileSync } from 'node:child_process'
import { join } from 'node:path'
import type { LaunchOptions } from '@playwright/test'
import { root } from '../../test/support/cli.ts'

/** On x86-64 Linux, the Chromium inside a package, which needs no download and no root. Elsewhere, Playwright's. */
export async function findBrowser(): Promise<LaunchOptions> {
  if (process.platform !== 'linux' || process.arch !== 'x64') {
    execFileSync(
      process.execPath,
      [join(root, 'node_modules/playwright/cli.js'), 'install', '--only-shell', 'chromium'],
      {
        stdio: 'inherit',
      },
    )
    return {}
  }

  // Told that it is on a bare Lambda host, the package also unpacks the libraries and fonts that a slim system lacks.
  process.env.AWS_EXECUTION_ENV = 'AWS_Lambda_nodejs20.x'
  const { default: chromium } = await import('@sparticuz/chromium')
  const executablePath = await chromium.executablePath()
  delete process.env.AWS_EXECUTION_ENV
  return { executablePath, args: ['--disable-gpu'] }
}
