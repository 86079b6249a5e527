import type { Locator, Page } from '@playwright/test'
import { expect } from './fixtures.ts'

export const input = (scope: Page | Locator, label: string) => scope.getByLabel(label, { exact: true })
export const button = (scope: Page | Locator, name: string) =>
  scope.getByRole('button', { name, exact: true })

/** Saves, waits until the form is at rest again, and gives the patch that was accepted. */
export async function save(page: Page, press = () => button(page, 'Save').click()) {
  const accepted = page.waitForResponse(
    (reply) =>
      reply.request().method() === 'PATCH' && !reply.url().includes('dryRun') && reply.status() !== 412,
  )
  await press()
  const reply = await accepted
  expect(reply.status(), await reply.text()).toBe(200)
  await expect(page.getByText('Unsaved', { exact: true })).toBeHidden()
  return reply.request().postDataJSON()
}

/** Chooses from the options of the field that has this input. */
export async function chooseOption(page: Page, label: string, option: string) {
  await input(page, label).press('Alt+Enter')
  await page.getByRole('menuitem', { name: option }).click()
  await expect(page.getByRole('menu')).toBeHidden()
}

export async function pick(page: Page, picker: Locator, search: string, option: string | RegExp = search) {
  await picker.fill(search)
  await page.getByRole('option', { name: option }).first().click()
}
