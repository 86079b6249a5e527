import type { Tile } from '@/lib/protocol/dashboard'
import type { CollectionManifest } from '@/lib/protocol/manifest'

export interface SettingsProps<Edited = Tile> {
  tile: Edited
  collection: CollectionManifest
  onChange: (tile: Tile) => void
}
