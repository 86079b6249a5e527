import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'esbuild'
import { install } from '../support/install.js'

export const peerFolder = (name: string): string => join(import.meta.dirname, '..', 'peers', name)

export const peerScript = (name: string): string => join(peerFolder(name), 'dist', 'server.js')

/** Makes plain JavaScript of a peer's `server.ts`, which then finds its packages in the peer's own folder. */
export async function preparePeer(name: string): Promise<void> {
  const folder = peerFolder(name)
  if (existsSync(join(folder, 'package.json'))) install(folder)
  await build({
    entryPoints: [join(folder, 'server.ts')],
    outfile: peerScript(name),
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
  })
}
