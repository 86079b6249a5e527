// The driver's own copy of BSON, without the driver. Another copy would have other classes.
import { createRequire } from 'node:module'

const driver = createRequire(import.meta.url).resolve('mongodb')

export const {
  Binary,
  BSON,
  BSONRegExp,
  BSONSymbol,
  BSONType,
  Code,
  Decimal128,
  Double,
  Int32,
  Long,
  MaxKey,
  MinKey,
  ObjectId,
  Timestamp,
  UUID,
} = createRequire(driver)('bson')
