import { CollectionCards } from '@payloadcms/next/rsc'
import config from '../payload.config.ts'

/** What each of Payload's pages takes. The map is what `payload generate:importmap` finds for this config. */
export const setup = { config, importMap: { '@payloadcms/next/rsc#CollectionCards': CollectionCards } }
