import type { Locator, Page } from '@playwright/test'

export const rowsOf = (page: Page) => page.locator('tbody tr[data-row]')
/** Never of the page that the server drew, where a key would be lost. */
export const columnOf = (page: Page, index: number) =>
  page.locator(`tbody td[data-column="${index}"]:not([inert][aria-disabled] *)`)
export const positionOf = (page: Page) => page.getByRole('navigation', { name: 'Pages' }).getByRole('status')
export const chipsOf = (page: Page) =>
  page.getByRole('list', { name: 'Active filters' }).getByRole('listitem')
export const button = (scope: Page | Locator, name: string | RegExp) =>
  scope.getByRole('button', { name, exact: true })
export const inUrl = (page: Page, name: string) => new URL(page.url()).searchParams.get(name)

export function tableUrl(name: string, query: Record<string, unknown> = {}) {
  const entries = Object.entries(query).map(([key, value]) => [
    key,
    typeof value === 'string' ? value : JSON.stringify(value),
  ])
  return `/collections/${name}?${new URLSearchParams(entries)}`
}

export async function chooseFromMenu(page: Page, trigger: Locator, item: string | RegExp) {
  await trigger.click()
  await page.getByRole('menu').getByText(item, { exact: true }).click()
}

/** Picks from the list of fields, which must be open. Answers with the new condition. */
export async function pickField(page: Page, label: string) {
  await page.getByRole('combobox', { name: 'Find a field' }).fill(label)
  await page
    .getByRole('listbox')
    .getByRole('option', { name: new RegExp(`^${label}( ?in any item)?$`) })
    .click()
  return page.getByRole('group', { name: `Condition on ${label}`, exact: true }).last()
}

export async function saveFilterAs(page: Page, name: string, { audience = 'Only me', pin = false } = {}) {
  await button(page, 'Save filter…').click()
  const dialog = page.getByRole('dialog', { name: 'Save filter' })
  await dialog.getByLabel('Name').fill(name)
  await dialog.getByLabel('Who can use it').selectOption(audience)
  await dialog.getByLabel('Pin to my sidebar').setChecked(pin)
  await button(dialog, 'Save filter').click()
  await dialog.waitFor({ state: 'detached' })
}
