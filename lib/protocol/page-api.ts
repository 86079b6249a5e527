/** A read of the API that the server makes for a visitor, while it draws their page. */
export interface PageRequest {
  /** With its query. */
  path: string
  /** Those of the request for the page. */
  headers: [string, string][]
}

export interface PageReply {
  status: number
  text: string
}

declare global {
  /** Present where Fieldbook itself runs the pages. Without it, the browser asks for everything itself. */
  var fieldbookPageApi: ((request: PageRequest) => Promise<PageReply>) | undefined
}
