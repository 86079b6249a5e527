import AxeBuilder from '@axe-core/playwright'
import { test as base, expect, type Page } from '@playwright/test'
import { requester } from '../../test/support/cli.ts'
import { firstAdmin, startOwnServer, type OwnServerOptions } from './own-server.ts'

export { expect }

interface Fixtures {
  /** Signs the page in to the demo, without opening anything. */
  signIn: (role?: 'admin' | 'editor' | 'viewer') => Promise<void>
  /** JSON requests to the server under test, with the admin token. */
  api: ReturnType<typeof requester>
  /** Any error in the browser's console fails the test. This lets those through that the test brings about. */
  allowErrors: (...expected: (number | RegExp)[]) => void
}

/** Tests of the demo. */
export const test = base.extend<Fixtures>({
  baseURL: ({}, provide, { project }) => {
    expect(project.name, 'the project that playwright.config.ts chose for a test of the demo').toBe('demo')
    return provide(process.env.FIELDBOOK_TEST_URL)
  },

  api: ({ baseURL }, provide) => provide(requester(baseURL)),

  signIn: ({ page }, provide) =>
    provide(async (role = 'admin') => {
      await expect(await page.request.post('/api/_/auth/demo', { data: { role } })).toBeOK()
    }),

  allowErrors: [
    async ({ context }, provide) => {
      const errors: string[] = []
      const allowed: RegExp[] = []
      context.on('weberror', (error) => errors.push(String(error.error().stack)))
      context.on('console', (message) => {
        if (message.type() === 'error') errors.push(`${message.text()} (${message.location().url})`)
      })
      await provide((...expected) => {
        allowed.push(
          ...expected.map((one) => (typeof one === 'number' ? new RegExp(`status of ${one}`) : one)),
        )
      })
      const unexpected = errors.filter((error) => !allowed.some((pattern) => pattern.test(error)))
      expect(unexpected, 'errors in the browser’s console').toEqual([])
    },
    { auto: true },
  ],
})

/** Tests of a server of their own. `signIn()` signs in as its first admin, and `server.db` is its database. */
export function testWithServer(options: OwnServerOptions) {
  return test.extend<object, { server: Awaited<ReturnType<typeof startOwnServer>> }>({
    server: [
      async ({}, provide) => {
        const server = await startOwnServer(options)
        await provide(server)
        await server.close()
      },
      { scope: 'worker' },
    ],
    baseURL: ({ server }, provide) => provide(server.url),
    signIn: ({ page }, provide) =>
      provide(async () => {
        await expect(await page.request.post('/api/_/auth/sign-in', { data: firstAdmin })).toBeOK()
      }),
  })
}

/** The page as it stands meets WCAG 2.2 AA as far as axe can tell, in the light theme and in the dark. */
export async function expectAccessible(page: Page, { hasOpenMenu = false } = {}) {
  // Base UI's guards around a menu pass the focus on at once, which axe cannot know.
  const scoped = (axe: AxeBuilder) => (hasOpenMenu ? axe.exclude('[data-base-ui-focus-guard]') : axe)
  // Naming each node that passes would take axe longer than its checks.
  const newAxe = () => new AxeBuilder({ page }).setLegacyMode().options({ resultTypes: ['violations'] })
  const violationsOf = async (axe: AxeBuilder) =>
    (await scoped(axe).analyze()).violations.flatMap(({ id, nodes }) =>
      nodes.map(({ html, failureSummary }) => `${id}: ${html}\n${failureSummary}`),
    )

  await showTheme(page, 'light')
  const standards = ['wcag2a', 'wcag2aa', 'wcag21a', 'wcag21aa', 'wcag22aa']
  expect(await violationsOf(newAxe().withTags(standards)), 'light theme').toEqual([])
  await showTheme(page, 'dark')
  expect(await violationsOf(newAxe().withRules('color-contrast')), 'dark theme').toEqual([])
  await showTheme(page, null)
}

async function showTheme(page: Page, colorScheme: 'light' | 'dark' | null) {
  await page.emulateMedia({ colorScheme })
  // A colour that is still fading would be measured half-way.
  await page.evaluate(() => {
    for (const animation of document.getAnimations()) {
      if (animation.effect?.getComputedTiming().endTime !== Infinity) animation.finish()
    }
  })
}
