import type { Tile, TileResult } from '@/lib/protocol/dashboard'
import type { Subject } from '../use-subject'

export interface BodyProps<Kind extends TileResult['kind']> {
  tile: Tile
  title: string
  subject: Subject
  result: Extract<TileResult, { kind: Kind }>
}
