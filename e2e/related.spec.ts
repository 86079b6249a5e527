import type { Page } from '@playwright/test'
import type { Db } from 'mongodb'
import { VIEWED_ROLE_KEY } from '../lib/client/requests/viewed-role.ts'
import { expect, expectAccessible, testWithServer } from './support/fixtures.ts'
import { input, pick } from './support/forms.ts'
import { button, chooseFromMenu, positionOf, tableUrl } from './support/table.ts'

const test = testWithServer({ config: 'e2e/configs/related.config.ts' })
test.beforeEach(({ signIn }) => signIn())

const add = async (db: Db, collection: string, document: object) =>
  (await db.collection(collection).insertOne(document)).insertedId

async function teamWithPlayers(db: Db, name: string, length: number) {
  const team = await add(db, 'teams', { name })
  for (let goals = 1; goals <= length; goals++)
    await add(db, 'players', { name: `${name} ${goals}`, goals, team })
  return team
}

async function related(page: Page, title: string) {
  await button(page.getByRole('region', { name: 'Related', exact: true }), title).click()
  return page.getByRole('region', { name: `Related: ${title}` })
}

const effectsIn = (page: Page) =>
  page.getByRole('list', { name: 'What happens to other documents' }).getByRole('listitem')

test('a related table pages, sorts, and leads to its rows, the full table and a filled-in form', async ({
  page,
  server: { db },
}) => {
  const team = await teamWithPlayers(db, 'Owls', 12)
  await add(db, 'contracts', { name: 'Kit', team })
  await page.goto(`/collections/teams/doc/${team}`)
  await expect(await related(page, 'Leagues')).toContainText('No leagues have Owls under “Teams”.')
  const contracts = await related(page, 'Contracts')
  await expect(contracts).toContainText('Kit')
  await expect(button(contracts, /Detach/)).toHaveCount(0)

  const players = await related(page, 'Players')
  await button(players, 'Goals').click()
  await button(players, 'Next page').click()
  await expect(players.locator('tbody tr')).toHaveText([/Owls 11/, /Owls 12/])
  await expect(positionOf(page)).toHaveText('11–12 of 12')
  await expectAccessible(page)
  await players.getByRole('cell', { name: 'Owls 12', exact: true }).click()
  await expect(page.getByRole('heading', { name: 'Owls 12' })).toBeVisible()

  await page.goBack()
  await (await related(page, 'Players')).getByRole('link', { name: 'Full table' }).click()
  await expect(positionOf(page)).toHaveText('1–12 of 12')

  await page.goBack()
  await (await related(page, 'Leagues')).getByRole('link', { name: 'New' }).click()
  await expect(page.getByRole('heading', { name: 'New league' })).toBeVisible()
  await input(page, 'Name').fill('North')
  await button(page, 'Create').click()
  await expect(page.getByRole('heading', { name: 'North' })).toBeVisible()
  expect(await db.collection('leagues').findOne({ name: 'North' })).toMatchObject({ teams: [team] })

  await page.evaluate((key) => sessionStorage.setItem(key, 'viewer'), VIEWED_ROLE_KEY)
  await page.goto(`/collections/teams/doc/${team}`)
  await expect(await related(page, 'Players')).toContainText('Owls 3')
  await expect(players.getByText(/Attach|Detach|New/)).toHaveCount(0)
})

test('attaching names the parent that it takes from, and a list gains or loses one item', async ({
  page,
  server: { db },
}) => {
  const [bees, cats] = [await teamWithPlayers(db, 'Bees', 0), await teamWithPlayers(db, 'Cats', 1)]
  const league = await add(db, 'leagues', { name: 'South', teams: [cats] })
  const teamsInLeague = async () => (await db.collection('leagues').findOne({ _id: league })).teams
  await page.goto(`/collections/teams/doc/${bees}`)

  const players = await related(page, 'Players')
  await button(players, 'Attach').click()
  await pick(page, input(page, 'Player to attach'), 'Cats 1')
  await expect(page.getByRole('dialog')).toContainText('Cats 1 is now attached to Cats.')
  await expectAccessible(page)
  await button(page, 'Move here').click()
  await button(players, 'Detach Cats 1').click()
  await expect(players).toContainText('No players')
  expect(await db.collection('players').findOne({ name: 'Cats 1' })).not.toHaveProperty('team')

  await page.reload()
  const leagues = await related(page, 'Leagues')
  await button(leagues, 'Attach').click()
  await pick(page, input(page, 'League to attach'), 'South')
  await button(page.getByRole('dialog'), 'Attach').click()
  await expect.poll(teamsInLeague).toEqual([cats, bees])

  await page.goto(`/collections/teams/doc/${cats}`)
  await button(await related(page, 'Leagues'), 'Detach South').click()
  await expect.poll(teamsInLeague).toEqual([bees])
  await button(page, 'Undo').click()
  await expect.poll(teamsInLeague).toEqual([cats, bees])
})

test('a blocked delete says why, and moving its referrers merges two duplicates', async ({
  page,
  server: { db },
  allowErrors,
}) => {
  allowErrors(409)
  const [twin, kept] = [await teamWithPlayers(db, 'Foxs', 2), await teamWithPlayers(db, 'Foxes', 1)]
  await add(db, 'contracts', { name: 'Bus', team: twin })
  const playersOf = (team) => db.collection('players').countDocuments({ team })
  await page.goto(`/collections/teams/doc/${twin}`)
  await chooseFromMenu(page, button(page, 'More actions'), 'Delete')
  const dialog = page.getByRole('alertdialog')
  await expect(dialog.getByRole('alert')).toContainText(
    'Point those contracts elsewhere, or delete them first.',
  )
  await expect(button(dialog, 'Delete')).toBeDisabled()
  await expectAccessible(page)

  await dialog.getByLabel('Move them to another team').check()
  await expect(button(dialog, 'Delete')).toBeDisabled()
  await pick(page, input(dialog, 'Team to move them to'), 'Foxes')
  await expect(effectsIn(page).filter({ hasText: '2 players' })).toContainText('“Team” changed')
  await button(dialog, 'Delete').click()
  await expect(page.getByRole('heading', { name: 'Foxes' })).toBeVisible()
  expect(await playersOf(kept)).toBe(3)
  await button(page, 'Undo').click()
  await expect.poll(() => playersOf(twin)).toBe(2)
})

test('a bulk delete offers the same choices, and its counts follow them', async ({
  page,
  server: { db },
}) => {
  const teams = [await teamWithPlayers(db, 'Rams', 2), await teamWithPlayers(db, 'Rams', 1)]
  const players = () => db.collection('players').countDocuments({ team: { $in: teams } })
  await page.goto(tableUrl('teams', { where: { name: 'Rams' } }))
  await page.getByRole('columnheader').getByRole('checkbox').check()
  await button(page, 'Delete').click()
  await expect(effectsIn(page)).toHaveText(['3 players will stay, with “Team” pointing to nothing.'])
  await page.getByLabel('Remove the link').check()
  await expect(effectsIn(page)).toHaveText(['3 players will have “Team” emptied.'])
  await page.keyboard.press('ArrowDown')
  await expect(effectsIn(page)).toHaveText(['3 players will be deleted too.'])
  await expectAccessible(page)
  await button(page, 'Delete 2 teams').click()
  await expect(page.getByRole('dialog')).toContainText('Also deleted 3 players.')
  expect(await players()).toBe(0)
  await button(page, 'Undo').click()
  await expect.poll(players).toBe(3)
})
