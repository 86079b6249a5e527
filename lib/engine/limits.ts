export const defaultLimits = {
  bodyBytes: 4 * 1024 * 1024,
  nesting: 50,
  /** In a body, an imported row or a document that is written, as `measure` counts them. */
  values: 150_000,
  /** Values in one stored document that a read will open, however deep they lie. */
  documentValues: 500_000,
  /** What `populate` may add to one document. */
  populateBytes: 32 * 1024 * 1024,
  filterConditions: 200,
  filterValues: 5000,
  pageSize: 1000,
  queryMs: 10_000,
  hookMs: 15_000,
  /** Documents that a filter written as a predicate may read. */
  predicateScan: 100_000,
  importBytes: 200 * 1024 * 1024,
  /** Width times height of an image that is uploaded, or that a thumbnail is made of. */
  imagePixels: 64_000_000,
  /** One caller's uploads of the last 24 hours that no document holds. */
  unsavedBytes: 2 * 1024 * 1024 * 1024,
  /** Rows of one import, or documents of one bulk change. */
  batchRows: 5_000_000,
  /** Hidden values that one person may reveal. */
  revealsPerHour: 60,
  /** Days that history is kept; 0 keeps it for ever. */
  historyDays: 0,
}

export type Limits = typeof defaultLimits
