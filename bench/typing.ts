// Types into a form of 200 fields and a list of 1,000 items, and times each key until its frame is drawn.
// After `npm run build`: npx jiti bench/typing.ts
import { chromium, type Locator } from '@playwright/test'
import { findBrowser } from '../e2e/support/browser.ts'
import { firstAdmin, startOwnServer } from '../e2e/support/own-server.ts'
import { openEmbedded } from '../lib/server/mongod/embedded.ts'
import { makeFolder } from '../test/support/cli.ts'
import { figure, median, printTable } from './support/figures.ts'

const KEYS = 100

/** Milliseconds from each key going down to the end of the frame that shows it. */
async function timeKeys(input: Locator): Promise<number[]> {
  const times: number[] = []
  await input.fill('')
  for (let count = 0; count < KEYS; count++) {
    const timing = await input.evaluateHandle((element) => ({
      drawn: new Promise<number>((resolve) => {
        const afterFrame = ({ timeStamp }: Event): number =>
          requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - timeStamp)))
        element.addEventListener('keydown', afterFrame, { once: true })
      }),
    }))
    await input.page().keyboard.press(count % 4 < 2 ? '7' : 'Backspace')
    times.push(await timing.evaluate(({ drawn }) => drawn))
  }
  return times.toSorted((a, b) => a - b)
}

const folder = makeFolder()
const mongod = await openEmbedded(folder.path, 'refuse')
process.env.FIELDBOOK_TEST_MONGODB_URI = mongod.uriOf('typing')
const server = await startOwnServer({ config: 'e2e/configs/shapes.config.ts' })
const browser = await chromium.launch(await findBrowser())
try {
  const { insertedId } = await server.db.collection('surveys').insertOne({
    ...Object.fromEntries(Array.from({ length: 200 }, (_, n) => [`field${n + 1}`, `Answer ${n + 1}`])),
    rows: Array.from({ length: 1000 }, (_, size) => ({ size })),
  })
  const page = await browser.newPage({ baseURL: server.url, viewport: { width: 1360, height: 860 } })
  await page.request.post('/api/_/auth/sign-in', { data: firstAdmin })
  await page.goto(`/collections/surveys/doc/${insertedId}`)
  await page.getByRole('button', { name: 'Item 10', exact: true }).click()
  const rows: string[][] = []
  for (const [place, label] of [
    ['One of 200 fields', 'Field100'],
    ['One of 1,000 items', 'Size'],
  ] as const) {
    const times = await timeKeys(page.getByLabel(label, { exact: true }))
    rows.push([place, figure(median(times)), figure(times[Math.ceil(KEYS * 0.95) - 1] ?? NaN)])
  }
  printTable(['From key to frame, ms', 'Median', 'p95'], rows)
} finally {
  await browser.close()
  await server.close()
  await mongod.stop()
  folder.remove()
}
