import { isModelHolder } from '../../collections/models/definition.ts'
import type { Catalog } from '../../engine/call.ts'
import { compileConfig } from './compile.ts'
import type { FieldbookConfig } from './schema.ts'

/** A program's config. The program may go on registering models after it has handed this over. */
export class CheckedConfig {
  readonly config: FieldbookConfig
  #catalog: Catalog
  #heldModels: number

  /** Throws if the config has mistakes. */
  constructor(config: FieldbookConfig) {
    this.config = config
    this.#catalog = compileConfig(config)
    this.#heldModels = this.#countHeldModels()
  }

  /** With the models that are registered by now. */
  catalog(): Catalog {
    const heldModels = this.#countHeldModels()
    if (heldModels === this.#heldModels) return this.#catalog
    const catalog = compileConfig(this.config)
    // The program may have taken a resource's model already.
    for (const [name, collection] of catalog.collections)
      if (collection.source !== 'model') collection.model = this.#catalog.collections.get(name)?.model
    this.#heldModels = heldModels
    return (this.#catalog = catalog)
  }

  #countHeldModels(): number {
    const entries = this.config.models ?? []
    return entries.flatMap((entry) => (isModelHolder(entry) ? Object.keys(entry.models) : [])).length
  }
}
