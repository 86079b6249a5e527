// `assetPrefix` moves the files of a page, but for the scripts of its components, whose addresses the build fixes.

/** No text can look like this, since its `<` is escaped. */
const SCRIPT = '<script src="/_next/'

/** HTML whose scripts all lie under the base path. */
export async function* withScriptsUnder(
  basePath: string,
  html: AsyncIterable<string>,
): AsyncGenerator<string> {
  let held = ''
  for await (const piece of html) {
    const text = (held + piece).replaceAll(SCRIPT, `<script src="${basePath}/_next/`)
    const lastTag = text.slice(text.lastIndexOf('<'))
    held = SCRIPT.startsWith(lastTag) ? lastTag : ''
    yield text.slice(0, text.length - held.length)
  }
  yield held
}
