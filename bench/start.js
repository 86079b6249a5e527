import { install } from './support/install.js'

install(import.meta.dirname)
const { createJiti } = await import('jiti')
await createJiti(import.meta.url).import('./main.ts')
