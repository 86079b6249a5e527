import { basePath } from './lib/client/urls.ts'

// oxlint-disable-next-line no-unused-vars -- webpack reads it
declare let __webpack_public_path__: string

// Next.js runs this before the page's code, and so before webpack loads any more of it.
if (basePath) __webpack_public_path__ = `${basePath}/_next/`
