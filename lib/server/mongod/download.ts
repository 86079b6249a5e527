/** A place to get `mongod` from. */
export interface Download {
  version: string
  label: string
  /** Fetches into an empty folder, and answers with the path of the executable. */
  fetchInto(folder: string): Promise<string>
}
