// GET, POST                /api/_/dashboards       `_items` or `_item`: Dashboard. The body is a DashboardInput.
// GET, PUT, PATCH, DELETE  /api/_/dashboards/{id}  PUT and PATCH take the `version` that was read, and give 412 if it is old.
// GET  /api/_/tiles?tile={JSON}&timeZone=          `_item`: the TileResult of a Tile, saved or not. A failure says why.
import { z } from 'zod'
import { Bar, Distribution, Period, TimeBar } from './insight.ts'
import { JsonObject } from './json.ts'
import { Display } from './replies.ts'

export const MOST_TILES = 40
export const MOST_PERIODS = 100
export const MOST_TABLE_ROWS = 20

const name = z.string().min(1).max(500)

/** A quarter, a half or the whole of a wide screen's row. */
export const TileSize = z.enum(['small', 'medium', 'large'])
export type TileSize = z.infer<typeof TileSize>

/** Documents, in the words of a list's query. */
export const Rows = z.strictObject({
  collection: name,
  /** A declared filter's name, or a saved filter's id. */
  filter: name.optional(),
  params: JsonObject.optional(),
  where: JsonObject.optional(),
})
export type Rows = z.infer<typeof Rows>

/** The `last` so many days, weeks, months or years by a date field, the one under way included. */
export const TilePeriod = z.strictObject({
  field: name,
  unit: Period,
  last: z.int().min(1).max(MOST_PERIODS),
})
export type TilePeriod = z.infer<typeof TilePeriod>

const place = {
  /** Unique in its dashboard. A tile that is saved without one is given one. */
  id: z.string().min(1).max(100).optional(),
  size: TileSize.optional(),
}
const common = Rows.extend({ ...place, title: z.string().trim().max(100).optional() })

export const Measure = z.enum(['sum', 'average'])
export type Measure = z.infer<typeof Measure>

export const Tile = z.discriminatedUnion('kind', [
  // With a period, these are compared with the period before.
  common.extend({ kind: z.literal('count'), period: TilePeriod.optional() }),
  common.extend({ kind: Measure, field: name, period: TilePeriod.optional() }),
  common.extend({
    kind: z.literal('trend'),
    period: TilePeriod,
    /** Without it, documents are counted. */
    measure: z.strictObject({ kind: Measure, field: name }).optional(),
  }),
  common.extend({ kind: z.literal('breakdown'), field: name, period: TilePeriod.optional() }),
  common.extend({
    kind: z.literal('table'),
    columns: z.array(name).max(10).optional(),
    sort: name.optional(),
    /** 5 unless given. */
    limit: z.int().min(1).max(MOST_TABLE_ROWS).optional(),
  }),
])
export type Tile = z.infer<typeof Tile>

/** In place of someone else's tile that names what the caller may not see. Sent back, it keeps that tile. */
export const WithheldTile = z.strictObject({ ...place, kind: z.literal('withheld') })
export type WithheldTile = z.infer<typeof WithheldTile>

export const DashboardTile = z.discriminatedUnion('kind', [...Tile.options, WithheldTile])
export type DashboardTile = z.infer<typeof DashboardTile>

export const DashboardInput = z.object({
  name: z.string(),
  /** Role names, or `everyone`. Empty keeps it private. */
  sharedWith: z.array(z.string()).optional(),
  /** In the order in which they are shown. */
  tiles: z.array(DashboardTile).optional(),
  /** The version that was read. A change of `tiles` needs it. */
  version: z.int().optional(),
})
export type DashboardInput = z.infer<typeof DashboardInput>

export const Dashboard = DashboardInput.required().extend({
  _id: z.string(),
  owner: z.object({ id: z.string(), name: z.string() }),
  canEdit: z.boolean(),
  /** For those who can edit, by a tile's id: why some whom the dashboard is shared with will not see it. */
  warnings: z.record(z.string(), z.string()),
})
export type Dashboard = z.infer<typeof Dashboard>

/** A sum or an average, of `count` documents. */
export const Amount = Bar.extend({
  /** Decimal digits, which `Intl.NumberFormat` takes as they are. Money is in major units, such as "12.5". */
  value: z.string(),
  /** Of the `money` type, as it is stored. */
  currency: z.string().optional(),
})
export type Amount = z.infer<typeof Amount>

/** One for each currency, the commonest first, or one for plain numbers. None where no document has a number. */
const amounts = z.array(Amount)

export const Figure = Bar.extend({
  /** Absent where documents are only counted. */
  amounts: amounts.optional(),
  /** With a period: its first calendar day, and the day after its last. */
  from: z.string().optional(),
  to: z.string().optional(),
})
export type Figure = z.infer<typeof Figure>

export const TrendBar = TimeBar.extend({ amounts: amounts.optional() })
export type TrendBar = z.infer<typeof TrendBar>

const result = z.object({
  /** Lists the tile's documents. Any other `where` in a result takes the place of this one's, and lists its own. */
  rows: Rows,
  /** Sentences to show with it, such as how many values were not numbers. */
  notes: z.array(z.string()),
})

export const TileResult = z.discriminatedUnion('kind', [
  // Of a count, a sum or an average. `previous` ends as far into its period as `current` has come.
  result.extend({ kind: z.literal('figure'), current: Figure, previous: Figure.optional() }),
  result.extend({ kind: z.literal('trend'), period: Period, bars: z.array(TrendBar) }),
  result.extend({ kind: z.literal('breakdown'), distribution: Distribution }),
  result.extend({
    kind: z.literal('table'),
    /** The tile's, or else its saved filter's. */
    columns: z.array(z.string()).optional(),
    sort: z.string().optional(),
    /** As a list gives them with `display` and `brief`. */
    items: z.array(JsonObject),
    display: z.array(Display),
    total: z.int(),
  }),
])
export type TileResult = z.infer<typeof TileResult>
