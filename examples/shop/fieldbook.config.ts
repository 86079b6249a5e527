import type { FieldbookConfig } from '../../lib/server/config/schema.ts'
import { coupons } from './collections/coupons.ts'
import { customer } from './collections/customers.ts'
import { orders } from './collections/orders.ts'
import { product } from './collections/products.ts'
import { reviews } from './collections/reviews.ts'
import { staff } from './collections/staff.ts'
import { tickets } from './collections/tickets.ts'
import { roleTypes } from './roles.ts'
import { enumTypes, schemaTypes } from './types.ts'

// One shop, declared in all three ways. A project of your own needs only one of them.
export default {
  title: 'Larch Outdoor',
  enumTypes,
  schemaTypes,
  docTypes: [customer, product],
  models: [orders, tickets, staff],
  domain: { reviews, coupons },
  stores: { media: { gridfs: 'media' } },
  roleTypes,
  mcp: true,
} satisfies FieldbookConfig
