// Next.js puts a page's scripts in its head, where they run as they arrive and keep the browser from drawing
// what the server has already drawn. It has no setting for that, so its HTML is amended on the way out.

const HEAD_SCRIPT = /<script src="([^"]*\/_next\/static\/[^"]+)" async="" nonce="([^"]+)"><\/script>/g
/** React writes this script after all that it has drawn. No text can look like either, since its `<` is escaped. */
const END_OF_DRAWING = /<script src="[^"]+" nonce="[^"]+" id="_R_"/

/** Written into the page. A tab in the background draws no frame, so a timer stands in. */
const LOADER = `(sources) => {
  const add = (src) => document.head.append(Object.assign(document.createElement('script'), { src }))
  const load = () => sources.splice(0).forEach(add)
  requestAnimationFrame(() => setTimeout(load))
  setTimeout(load, 250)
}`

/** HTML whose scripts load once its first frame is drawn. HTML of any other form passes as it is. */
export async function* withScriptsLast(html: AsyncIterable<string>): AsyncGenerator<string> {
  let opening: string | undefined = ''
  for await (const piece of html) {
    if (opening === undefined) {
      yield piece
      continue
    }
    opening += piece
    const end = opening.search(END_OF_DRAWING)
    if (end === -1) continue
    yield deferred(opening.slice(0, end)) + opening.slice(end)
    opening = undefined
  }
  if (opening) yield opening
}

function deferred(drawn: string): string {
  const scripts = [...drawn.matchAll(HEAD_SCRIPT)]
  const nonce = scripts[0]?.[2]
  if (!nonce) return drawn
  const sources = JSON.stringify(scripts.map(([, source]) => source))
  return `${drawn.replace(HEAD_SCRIPT, '')}<script nonce="${nonce}">(${LOADER})(${sources})</script>`
}
