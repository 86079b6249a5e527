// Loads Mongoose when an instance is first made, which a config of models alone never asks for.
import { createRequire } from 'node:module'

export function Mongoose() {
  return new (createRequire(import.meta.url)('mongoose').Mongoose)()
}
